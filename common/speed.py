"""Two costs that only show when a run handles thousands of rows."""

import gc
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from django.db.models.expressions import RawSQL

IdList = RawSQL | list[int]


def id_list(ids: Iterable[int]) -> IdList:
    """For an `__in` lookup. Django takes longer to prepare each id than the database takes to find it."""
    written = ", ".join(f"{pk:d}" for pk in ids)
    return RawSQL(written, ()) if written else []


@contextmanager
def without_gc() -> Iterator[None]:
    """For work of a bounded size. Its many new objects would have the collector walk all of Django again."""
    if not gc.isenabled():  # whoever turned it off, in this thread or another, turns it on
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.enable()
