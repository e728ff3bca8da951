from dunning.admin.complaints import screen  # noqa: F401
