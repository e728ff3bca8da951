from billing.admin.volture import screen  # noqa: F401
