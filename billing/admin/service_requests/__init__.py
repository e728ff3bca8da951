from billing.admin.service_requests import screen  # noqa: F401
