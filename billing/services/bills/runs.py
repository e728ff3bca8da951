"""The billing run: a row for each chunk of contracts, and a task for each row.

Issuing works each bill out again under the lock, so it never depends on a draft that has gone stale.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from datetime import date

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from billing.models import Bill, BillingChunk, BillingRun, Draft
from billing.models.bill import stored
from billing.services.bills import drafting, gather, issuing
from common import clock, jobs, logs
from common.db.bulk import batched, insert
from common.errors import Refusal
from common.models import User
from common.speed import without_gc
from common.workdays import month_end, plus_months
from contracts.models import Contract, Customer

CHUNK = 200
TASK = "billing.tasks.run_chunk"
# For this long after a supply has ended, a late reading or fee still gets a bill.
SETTLED_FOR_MONTHS = 60
ISSUED = "issued"


def run_for(month: date, today: date, author: User | None = None) -> BillingRun:
    if today <= month_end(month):
        raise Refusal(_("%(month)s is not over yet, so it can't be billed.") % {"month": f"{month:%m/%Y}"})
    gather.the_seller()
    issuing.refuse_if_numbers_are_taken(today)
    return BillingRun.objects.get_or_create(month=month, defaults={"started_on": today, "author": author})[0]


def _candidates(month: date) -> QuerySet[Contract]:
    return Contract.objects.exclude(offer=None).filter(
        Q(ends_on=None) | Q(ends_on__gte=plus_months(month, -SETTLED_FOR_MONTHS)),
        starts_on__lte=month_end(month),
    )


@transaction.atomic
def _plan(run: BillingRun, contract_ids: QuerySet, author: User | None, *, issues: bool) -> list[int]:
    """It replaces what is left of an earlier pass, whose contracts it takes up again."""
    BillingRun.objects.select_for_update(no_key=True).get(pk=run.pk)
    run.chunks.all().delete()
    chunks = BillingChunk.objects.bulk_create(
        BillingChunk(run=run, issues=issues, contract_ids=batch, author=author, woken_at=clock.now())
        for batch in batched(contract_ids, CHUNK)
    )
    logs.event("billing run planned", run=run.pk, month=run.month, issues=issues, chunks=len(chunks))
    return [chunk.pk for chunk in chunks]


def _everyone(run: BillingRun) -> QuerySet:
    return _candidates(run.month).order_by("customer_id", "pk").values_list("pk", flat=True)


def start_drafting(run: BillingRun, today: date, author: User | None = None) -> None:
    _start(_plan(run, _everyone(run), author, issues=False), today)


def start_issuing(run: BillingRun, today: date, author: User | None = None) -> None:
    if run.chunks.filter(finished_at=None, issues=False).exists():
        raise Refusal(_("The drafts are still being made. Issue them when they are all there."))
    ready = run.drafts.filter(state=Draft.State.READY).order_by("contract__customer_id", "contract_id")
    if not ready.exists():
        raise Refusal(_("No draft is ready to be issued."))
    issuing.refuse_if_numbers_are_taken(today)
    _start(_plan(run, ready.values_list("contract_id", flat=True), author, issues=True), today)


def _start(chunk_ids: list[int], today: date) -> None:
    """By the workers if there are any, else here and now."""
    if jobs.worker_is_running():
        jobs.wake(TASK, *chunk_ids)
    else:
        for chunk_id in chunk_ids:
            run_chunk(chunk_id, today)


def bill_here(
    month: date, today: date, author: User | None = None, on_chunk: Callable[[int, int], None] | None = None
) -> Counter[str]:
    """Draft and issue at once, in this process. Outliers are still held."""
    run = run_for(month, today, author)
    chunk_ids = _plan(run, _everyone(run), author, issues=True)
    outcomes = Counter[str]()
    for done, chunk_id in enumerate(chunk_ids, 1):
        outcomes += run_chunk(chunk_id, today)
        if on_chunk:
            on_chunk(done, len(chunk_ids))
    return outcomes


@without_gc()
@transaction.atomic
def run_chunk(chunk_id: int, today: date) -> Counter[str]:
    chunk = BillingChunk.objects.select_for_update().filter(pk=chunk_id, finished_at=None).first()
    if chunk is None:
        return Counter()
    drafts, bills = _work(chunk.run, chunk.contract_ids, today, chunk.author, issues=chunk.issues)
    chunk.finished_at = clock.now()
    chunk.save(update_fields=["finished_at"])
    logs.event("billing chunk done", run=chunk.run_id, chunk=chunk.pk, drafts=len(drafts), bills=len(bills))
    return Counter(draft.state for draft in drafts) + Counter({ISSUED: len(bills)})


def _work(
    run: BillingRun, contract_ids: Sequence[int], today: date, author: User | None, *, issues: bool
) -> tuple[list[Draft], list[Bill]]:
    Customer.objects.lock(Contract.objects.filter(pk__in=contract_ids).values_list("customer_id", flat=True))
    gathered = gather.Gathered(contract_ids, run.month, today)
    previous = _previous_drafts(contract_ids)
    # A later month's draft takes in this month's days too, so it is left as it is.
    later = {pk for pk, each in previous.items() if each.run.month > run.month}
    made = [
        draft
        for contract in gathered.contracts
        if contract.pk not in later
        and (draft := drafting.draft(run, contract, gathered, previous.get(contract.pk)))
    ]
    ready = [draft for draft in made if issues and draft.state == Draft.State.READY]
    waiting = [draft for draft in made if not (issues and draft.state == Draft.State.READY)]
    for draft in waiting:
        draft.data = stored(draft.content) if draft.content else None
        if draft.contract_id in previous:  # it keeps its address
            draft.pk = previous[draft.contract_id].pk
    Draft.objects.filter(contract_id__in=set(contract_ids) - later).delete()
    insert(waiting)
    return waiting, issuing.issue(ready, today, author) if ready else []


def _previous_drafts(contract_ids: Sequence[int]) -> dict[int, Draft]:
    """Only what an approved one said is ever looked at again."""
    drafts = Draft.objects.filter(contract_id__in=contract_ids).select_related("run")
    found = [*drafts.filter(approved_by=None).defer("data"), *drafts.exclude(approved_by=None)]
    return {draft.contract_id: draft for draft in found}


@transaction.atomic
def redraft(run: BillingRun, contract: Contract, today: date) -> Draft | None:
    drafts, _bills = _work(run, [contract.pk], today, None, issues=False)
    return next(iter(drafts), None)


@transaction.atomic
def approve(draft: Draft, seen: str, author: User) -> None:
    """`seen` is the amount that the person had before them."""
    Customer.objects.lock([draft.contract.customer_id])
    current = Draft.objects.filter(pk=draft.pk, state=Draft.State.HELD).first()
    if current is None or str(current.to_pay) != seen:
        raise Refusal(_("This draft has changed in the meantime. Look at it again."))
    current.state, current.approved_by = Draft.State.READY, author
    current.save(update_fields=["state", "approved_by"])


@transaction.atomic
def issue_one(draft: Draft, today: date, author: User | None = None) -> Bill | None:
    """None if, worked out again, it is no longer ready."""
    issuing.refuse_if_numbers_are_taken(today)
    _drafts, bills = _work(draft.run, [draft.contract_id], today, author, issues=True)
    return next(iter(bills), None)


def wake_stale_chunks() -> None:
    jobs.wake_stale(TASK, BillingChunk.objects.all())
