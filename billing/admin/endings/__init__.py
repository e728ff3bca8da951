from billing.admin.endings import screen  # noqa: F401
