from backoffice.admin import customer, debits, imports, outbox, privacy  # noqa: F401
