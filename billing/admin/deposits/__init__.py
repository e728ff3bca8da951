from billing.admin.deposits import screen  # noqa: F401
