from backoffice.admin import access, customer, debits, imports, outbox, privacy, reports, tokens  # noqa: F401
