import logging
from datetime import date

from django.db import OperationalError, transaction

from billing.services.endings import course, measures, records  # noqa: F401 (`measures` hears of sent letters)

logger = logging.getLogger(__name__)


def bring_up_to_date(today: date) -> None:
    for ending in course.due(today).order_by("pk"):
        try:
            with transaction.atomic():
                course.advance(records.locked(ending), today)
        except OperationalError:
            raise  # the database's trouble, not this record's: the run starts again
        except Exception:
            logger.exception("Ending %s is left as it was.", ending.number)
