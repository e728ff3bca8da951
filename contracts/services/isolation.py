"""The daily work of the care flows: a record that fails is left for the next run, and holds up no other."""

import logging
from collections.abc import Callable, Iterable
from typing import TypeVar

from django.db import OperationalError, transaction

from common.db.bulk import batched
from common.errors import Refusal

logger = logging.getLogger(__name__)

T = TypeVar("T")


def log(record: object, error: Exception) -> None:
    if isinstance(error, Refusal):  # its page says why
        logger.warning("%r must wait: %s", record, error)
    else:
        logger.error("%r is left as it was.", record, exc_info=error)


def in_chunks(
    records: Iterable[T],
    work: Callable[[list[T]], object],
    size: int,
    on_failure: Callable[[T, Exception], None] = log,
) -> None:
    """Each chunk is one transaction. One that fails is halved until the bad record is alone."""
    for chunk in batched(records, size):
        try:
            with transaction.atomic():
                work(chunk)
        except OperationalError:
            raise  # the database's trouble, not this record's: the run starts again
        except Exception as error:
            if len(chunk) == 1:
                on_failure(chunk[0], error)
            else:
                in_chunks(chunk, work, (len(chunk) + 1) // 2, on_failure)


def one_by_one(
    records: Iterable[T], work: Callable[[T], object], on_failure: Callable[[T, Exception], None] = log
) -> None:
    in_chunks(records, lambda chunk: work(chunk[0]), 1, on_failure)
