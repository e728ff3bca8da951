"""A cost that only shows when a run handles thousands of rows."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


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
