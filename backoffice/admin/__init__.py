from backoffice.admin import customer, debits, imports, outbox  # noqa: F401
