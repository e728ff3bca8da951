from common.models.access import Access
from common.models.counter import Counter
from common.models.document import Document
from common.models.fields import MoneyField
from common.models.installation import ClosingDay, Installation, User
from common.models.message import Message
from common.models.receipt import Inbox, Receipt
from common.models.upload import ImportedFile

__all__ = [
    "Access",
    "ClosingDay",
    "Counter",
    "Document",
    "ImportedFile",
    "Inbox",
    "Installation",
    "Message",
    "MoneyField",
    "Receipt",
    "User",
]
