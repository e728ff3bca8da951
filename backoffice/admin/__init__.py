from backoffice.admin import access, customer, debits, imports, outbox, privacy, reports, tokens  # noqa: F401
from backoffice.security import exposure, sessions, users  # noqa: F401
