from contracts.admin import care_letters, customers, indices, settings, supplies  # noqa: F401
