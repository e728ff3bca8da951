"""One reading that the distributor took, passed on by another system."""

from datetime import date

from django.db import transaction
from django.utils.translation import gettext as _

from billing.models import Reading
from billing.services import readings
from billing.services.logbook import Logbook
from common.errors import Refusal
from common.models import User


@transaction.atomic
def record(row: Reading, today: date, origin: str, author: User | None) -> None:
    """As with a file, one that comes again must not undo a correction, or what a person decided."""
    readings.check(row, today)
    if Logbook([row.point]).pages[row.point_id].twins(row):
        raise Refusal(_("This reading is already recorded."))
    readings.record_all([row], today, origin, author)
