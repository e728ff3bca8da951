from backoffice.admin import access, customer, debits, imports, outbox, reports, tokens, users  # noqa: F401
from backoffice.security import exposure, sessions  # noqa: F401
