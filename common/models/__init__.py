from common.models.access import Access
from common.models.closing_day import ClosingDay
from common.models.counter import Counter
from common.models.document import Document
from common.models.fields import MoneyField
from common.models.installation import Heartbeat, Installation
from common.models.message import Message
from common.models.receipt import Inbox, Receipt
from common.models.upload import ImportedFile
from common.models.user import User

__all__ = [
    "Access",
    "ClosingDay",
    "Counter",
    "Document",
    "Heartbeat",
    "ImportedFile",
    "Inbox",
    "Installation",
    "Message",
    "MoneyField",
    "Receipt",
    "User",
]
