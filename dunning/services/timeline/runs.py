"""The daily run: a row for each chunk of customers, and a task for each row."""

import logging
from collections import Counter
from collections.abc import Callable, Collection
from datetime import date
from functools import partial
from typing import Any

from django.db import OperationalError, transaction

from billing.services.daily import bring_up_to_date
from common import clock, jobs, logs
from common.db.bulk import batched
from common.models import User
from contracts.models import Customer
from dunning.models import IS_OPEN, Case, Chunk, Parked, Run, StepPolicy
from dunning.rules.vocabulary import FORWARD, Step
from dunning.services.arrangements import review_promises
from dunning.services.complaints import daily as complaints
from dunning.services.timeline.advance import CHUNK, advance, debts_without_a_case, react

logger = logging.getLogger(__name__)

TASK = "dunning.tasks.run_chunk"


def load_policies() -> None:
    for step in FORWARD:
        StepPolicy.objects.get_or_create(step=step.value)


def plan_run(today: date, author: User | None = None) -> Run:
    """Money first, so that no step is taken on a debt that today has already settled."""
    bring_up_to_date(today)
    complaints.bring_up_to_date(today)
    review_promises(today)
    return _store_chunks(today, author)


@transaction.atomic
def _store_chunks(today: date, author: User | None) -> Run:
    customer_ids = {
        *Case.objects.filter(IS_OPEN).values_list("contract__customer_id", flat=True),
        *(debt["customer_id"] for debt in debts_without_a_case(today)),
        *Parked.objects.values_list("customer_id", flat=True),
    }
    run = Run.objects.create(day=today, author=author)
    Chunk.objects.bulk_create(
        Chunk(run=run, customer_ids=batch, woken_at=clock.now())
        for batch in batched(sorted(customer_ids), CHUNK)
    )
    logs.event("dunning run planned", run=run.pk, day=today, customers=len(customer_ids))
    return run


def run_here(today: date, author: User | None = None) -> Counter[Step]:
    """The whole run, in this process."""
    chunks = plan_run(today, author).chunks.order_by("pk")
    return sum((run_chunk(chunk.pk, today) for chunk in chunks), Counter())


def start_run(today: date, author: User | None = None) -> None:
    """By the workers if there are any, else here and now."""
    if jobs.worker_is_running():
        jobs.wake(TASK, *plan_run(today, author).chunks.values_list("pk", flat=True))
    else:
        run_here(today, author)


@transaction.atomic
def run_chunk(chunk_id: int, today: date) -> Counter[Step]:
    chunk = Chunk.objects.select_for_update().filter(pk=chunk_id, finished_at=None).first()
    if chunk is None:
        return Counter()
    Customer.objects.lock(chunk.customer_ids)
    Parked.objects.filter(customer_id__in=chunk.customer_ids).delete()
    chunk.steps = steps = _or_park(advance, chunk.customer_ids, today, set())
    chunk.finished_at = clock.now()
    chunk.save()
    logs.event("dunning chunk done", run=chunk.run_id, chunk=chunk.pk, steps=steps.total())
    return steps


def on_balances_changed(customer_ids: Collection[int], today: date, **kwargs: Any) -> None:
    """One customer's faulty case must not keep a whole statement, or a day's debits, out of the ledger."""
    react_or_park(customer_ids, today)


def react_or_park(customer_ids: Collection[int], today: date, author: User | None = None) -> set[int]:
    """Returns the customers on whom it failed."""
    parked: set[int] = set()
    if customer_ids:
        _or_park(partial(react, author=author), sorted(customer_ids), today, parked)
    return parked


def _or_park(
    work: Callable[[list[int], date], Counter[Step] | None],
    customer_ids: list[int],
    today: date,
    parked: set[int],
) -> Counter[Step]:
    """Halve a set that fails until the customer at fault stands alone, and add them to `parked`."""
    try:
        return work(customer_ids, today) or Counter()
    except OperationalError:
        raise  # the database's trouble, not a customer's: the sweep will try the chunk again
    except Exception as error:
        if len(customer_ids) == 1:
            logger.exception("Customer %s is parked.", customer_ids[0])
            reason = f"{type(error).__name__}: {error}"
            Parked.objects.update_or_create(
                customer_id=customer_ids[0], defaults={"failed_on": today, "reason": reason}
            )
            parked.add(customer_ids[0])
            return Counter()
    middle = len(customer_ids) // 2
    halves = (customer_ids[:middle], customer_ids[middle:])
    return sum((_or_park(work, half, today, parked) for half in halves), Counter())


def wake_stale_chunks() -> None:
    jobs.wake_stale(TASK, Chunk.objects.all())
