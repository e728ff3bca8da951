from backoffice.admin.reports import files  # noqa: F401
