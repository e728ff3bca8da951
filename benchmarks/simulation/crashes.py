"""An exception at a chosen query, and the means to tell whether it left a mark."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from django.db import OperationalError, connection, transaction

from billing.models import Allocation, Bill, Invoice, Item, Movement, Payment, Plan, Reading
from contracts.models import CareLetter, Contract
from dunning.models import Case, Delivery, Event, Handover, Letter, Outcome, Request


class Killed(BaseException):
    """The process dies: no `except Exception` sees it, and what was not committed is lost."""


class DatabaseGone(OperationalError):
    """The server goes away for a moment."""


class Bug(RuntimeError):
    """Any other exception, which the product may catch and work around."""


KINDS = (Killed, DatabaseGone, Bug)

# No ids, because a rehearsal uses some up.
COLUMNS: dict[Any, tuple[str, ...]] = {
    Contract: ("point__code", "starts_on", "ends_on", "deposit"),
    Reading: ("point__code", "read_on", "state"),
    Bill: ("number", "contract__point__code", "to_pay"),
    Invoice: ("number", "total", "unpaid"),
    Item: ("contract__point__code", "kind", "amount", "bill__number"),
    Movement: ("reference", "amount", "state"),
    Payment: ("customer__code", "paid_on", "amount", "unallocated"),
    Allocation: ("invoice__number", "part", "amount"),
    Plan: ("number", "state"),
    CareLetter: ("customer__code", "kind"),
    Case: ("contract__point__code", "state", "supply", "next_step", "next_step_on"),
    Event: ("case__contract__point__code", "kind", "happened_on"),
    Letter: ("case__contract__point__code", "kind", "issued_on", "principal", "handover__number"),
    Delivery: ("letter__number", "result"),
    Request: ("case__contract__point__code", "kind", "requested_on", "state", "handover__number"),
    Outcome: ("case__contract__point__code", "result", "happened_on"),
    Handover: ("number", "size"),
}


def snapshot() -> Counter[tuple[Any, ...]]:
    return Counter(
        (model.__name__, *row)
        for model, names in COLUMNS.items()
        for row in model.objects.values_list(*names)
    )


@dataclass
class Fuse:
    crash: type[BaseException]
    at: int | None = None
    queries: int = 0

    def __call__(self, execute: Callable[..., Any], sql: str, *arguments: Any) -> Any:
        # A rehearsal has savepoints where the real thing has transactions.
        if not sql.startswith(("BEGIN", "SAVEPOINT", "RELEASE", "ROLLBACK")):
            self.queries += 1
            if self.queries == self.at:
                raise self.crash(sql[:200])
        return execute(sql, *arguments)


def rehearse(work: Callable[[], object]) -> tuple[int, Counter[tuple[Any, ...]]]:
    """How many queries the work takes, and how it ends if nothing disturbs it. It is then undone."""
    with transaction.atomic():
        with connection.execute_wrapper(fuse := Fuse(Bug)):
            work()
        end = snapshot()
        transaction.set_rollback(True)
    return fuse.queries, end


@contextmanager
def failing(at: int, crash: type[BaseException]) -> Iterator[None]:
    with connection.execute_wrapper(fuse := Fuse(crash, at)):
        yield
    if fuse.queries < at:
        raise RuntimeError(f"The work took {fuse.queries} queries, and never met the crash at {at}.")
