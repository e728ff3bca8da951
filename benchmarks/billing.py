"""The billing run, PDFs apart, against a bare `bulk_create` of the rows that it leaves stored."""

import time
from collections.abc import Iterator, Sequence
from datetime import date
from functools import partial

from django.db import transaction
from django.db.models import Model

from backoffice.demo import prices
from benchmarks import frame, portfolio
from benchmarks.portfolio import MONTH, TODAY
from billing.models import Bill, Copy, Invoice, Payment, Reading, Sending, Tariff
from billing.services.bills import runs
from billing.services.receivables import ledger
from common.db.bulk import batched, insert
from common.models import Message
from common.workdays import month_end, plus_months
from contracts.models import Contract

AT_MOST = 3
# The baseline's time follows its rows, so it is taken on this many bills, and scaled.
BASELINE_BILLS = 3_000
ROWS_A_STATEMENT = 500
EARLIER_BILLS = (0, 12, 24)
FOLLOWED_CONTRACTS = 200
CONTRACTS_IN_TWO_PASSES = 2_000


def _twins(bill_ids: Sequence[int]) -> list[list[Model]]:
    """Each bill's invoice, bill, e-mail, copy and sending, unsaved and under another number."""
    invoices = Invoice.objects.filter(bill__in=bill_ids).in_bulk()
    bills = Bill.objects.filter(invoice__in=invoices).in_bulk()
    messages = Message.objects.filter(sending__bill__in=bills).in_bulk()
    copies, sendings = (list(model.objects.filter(bill__in=bills)) for model in (Copy, Sending))
    # Negative ids are free, and keep the rows pointing at each other.
    for row in (*invoices.values(), *bills.values()):
        row.pk, row.number = -row.pk, f"{row.number}/2"
    for bill in bills.values():
        bill.invoice_id = -bill.invoice_id
    for message in messages.values():
        message.pk, message.message_id = -message.pk, f"{message.message_id}2"
    for row in (*copies, *sendings):
        row.bill_id = -row.bill_id
    for sending in sendings:
        sending.pk, sending.message_id = None, sending.message_id and -sending.message_id
    return [[*invoices.values()], [*bills.values()], [*messages.values()], copies, sendings]


def _bare_seconds(month: date) -> float:
    """Reading the rows is not timed. Committing is, since that is when foreign keys are checked."""
    frame.analyze()
    ids = list(Bill.objects.filter(run__month=month).order_by("pk").values_list("pk", flat=True))
    sample, seconds = ids[:BASELINE_BILLS], 0.0
    for batch in batched(sample, ROWS_A_STATEMENT):
        tables = [rows for rows in _twins(batch) if rows]
        started = time.perf_counter()
        with transaction.atomic():
            for rows in tables:
                type(rows[0]).objects.bulk_create(rows)
        seconds += time.perf_counter() - started
    return seconds * len(ids) / len(sample)


def _against_bare(what: str, took: frame.Measure, month: date = MONTH) -> frame.Row:
    bills, bare = Bill.objects.filter(run__month=month).count(), _bare_seconds(month)
    return frame.Row(what, bills, took, f"{bare:.2f} s, bare bulk_create", took.seconds / bare, AT_MOST)


def in_one_pass(size: str) -> frame.Row:
    """As `run_billing` does."""
    with frame.copy_of(size):
        portfolio.run_dunning()
        took = frame.measure(partial(runs.bill_here, MONTH, TODAY))
        return _against_bare(f"Bills drafted and issued, {size}", took)


def _bill_only(contracts: int) -> None:
    Contract.objects.filter(pk__gt=contracts).update(offer=None)


def in_two_passes() -> frame.Row:
    """As the screen does: the drafts are stored for a person to look at, and issuing works them out again."""

    def draft_then_issue() -> None:
        run = runs.run_for(MONTH, TODAY)
        runs.start_drafting(run, TODAY)
        runs.start_issuing(run, TODAY)

    with frame.copy_of("small"):
        _bill_only(CONTRACTS_IN_TWO_PASSES)
        portfolio.run_dunning()
        return _against_bare("Bills drafted, then issued by a second button", frame.measure(draft_then_issue))


@transaction.atomic
def _live_through(month: date, today: date) -> None:
    """Every bill is paid, and each meter turns as much as it did in `MONTH`."""
    unpaid = Invoice.objects.filter(unpaid__gt=0, contract__offer__isnull=False).select_related("contract")
    paid = partial(Payment, paid_on=month)
    ledger.post_payments(
        [paid(reference=f"P-{e.pk}", customer_id=e.contract.customer_id, amount=e.unpaid) for e in unpaid],
        today,
    )
    prices.publish(month)
    days = [month_end(plus_months(month, -back)) for back in (2, 1)]
    before, latest = (
        list(Reading.objects.filter(read_on=day, point__contracts__offer__isnull=False).order_by("point_id"))
        for day in days
    )
    for old, new in zip(before, latest, strict=True):
        new.pk, new.read_on, new.recorded_on = None, month_end(month), today
        for band, value in new.dials.items():
            setattr(new, band.lower(), 2 * value - old.dials[band])
    insert(latest)


def with_earlier_bills() -> Iterator[frame.Row]:
    """A few contracts billed month after month. Each run checks every billed month against the readings."""
    with frame.copy_of("small"):
        _bill_only(FOLLOWED_CONTRACTS)
        last = plus_months(MONTH, max(EARLIER_BILLS))
        Tariff.objects.filter(starts_on__lte=MONTH, ends_on__gt=TODAY).update(ends_on=month_end(last))
        frame.analyze()
        first = 0.0
        for earlier in range(max(EARLIER_BILLS) + 1):
            month, today = plus_months(MONTH, earlier), plus_months(TODAY, earlier)
            if earlier:
                _live_through(month, today)
            if earlier in EARLIER_BILLS:
                frame.analyze()
            took = frame.measure(partial(runs.bill_here, month, today))
            if earlier in EARLIER_BILLS:
                bills = took.result[runs.ISSUED]
                each = took.seconds / bills
                first = first or each
                baseline = f"{first * 1000:.1f} ms a first bill"
                yield frame.Row(f"Bills after {earlier} months of bills", bills, took, baseline, each / first)
        # Only now, because the baseline leaves its rows among these contracts' bills.
        yield _against_bare(f"Bills after {earlier} months of bills", took, month)


def rows(sizes: Sequence[str]) -> Iterator[frame.Row]:
    """Only the run itself is measured at full size."""
    measured = []
    for size in sizes:
        measured.append(in_one_pass(size))
        yield measured[-1]
    if len(measured) == len(frame.POINTS):
        yield frame.growth(*measured)
    if "small" in sizes:
        yield in_two_passes()
        yield from with_earlier_bills()


if __name__ == "__main__":
    frame.table(rows(frame.sizes(frame.parser(__doc__).parse_args())))
