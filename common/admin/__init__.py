from common.admin import closing_days  # noqa: F401
