from billing.admin.price_changes import screen  # noqa: F401
