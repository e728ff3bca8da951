from billing.admin.applications import screen  # noqa: F401
