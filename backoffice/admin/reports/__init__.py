from backoffice.admin.reports import files, schedules  # noqa: F401
