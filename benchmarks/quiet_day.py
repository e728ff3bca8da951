"""A day on which nothing is due, with the same open cases at both sizes; and the audit and the forecast.

Those two come first, with a case on one contract in ten. Credit notes then close all but the first
thousand cases, and every contract gets its next invoice, which is not yet due on the quiet day.
"""

from collections.abc import Callable, Iterator
from datetime import date

from django.conf import settings
from django.db import transaction
from django.utils.module_loading import import_string

from benchmarks import frame, portfolio
from billing.models import Invoice, Payment
from billing.services.deposits.daily import LATE_PAYMENT_DAYS
from billing.services.receivables import ledger
from common import clock, heartbeats
from common.workdays import plus
from dunning.models import IS_OPEN, Case
from dunning.services import audit
from dunning.services.timeline import forecast, runs

OPEN_CASES = 1_000
QUIET_DAY = plus(portfolio.TODAY, LATE_PAYMENT_DAYS + 1)  # the credit notes are no longer news
MOST_SLOWDOWN = 1.5
REPEATS = 5


def median(work: Callable[[], object]) -> frame.Measure:
    return sorted((frame.measure(work) for _ in range(REPEATS)), key=lambda each: each.seconds)[REPEATS // 2]


def close_the_other_cases(today: date) -> None:
    others = Invoice.objects.filter(unpaid__gt=0).select_related("contract").order_by("pk")[OPEN_CASES:]
    credit_notes = [
        Payment(
            reference=f"STORNO-{invoice.number}",
            kind=Payment.Kind.CREDIT_NOTE,
            customer_id=invoice.contract.customer_id,
            invoice=invoice,
            paid_on=today,
            amount=invoice.unpaid,
        )
        for invoice in others
    ]
    ledger.post_payments(credit_notes, today)


@transaction.atomic
def sweep() -> None:
    """Each task that the scheduler sends every minute. It is rolled back, so no worker is woken."""
    heartbeats.record(heartbeats.worker(heartbeats.DEFAULT_QUEUE))
    for entry in settings.CELERY_BEAT_SCHEDULE.values():
        if entry["schedule"] == 60:
            import_string(entry["task"])(*entry.get("args", ()))
    transaction.set_rollback(True)


def rows_at(size: str) -> Iterator[tuple[frame.Row, float]]:
    """Each with how many times longer it may take at full size."""
    today = portfolio.TODAY
    with frame.copy_of(size):
        cases = portfolio.run_dunning().total()
        took = frame.measure(lambda: audit.run(today, documents=False))
        assert not took.result.findings, took.result.findings
        yield frame.Row(f"Audit without documents, {size}", Invoice.objects.count(), took), frame.MOST_GROWTH
        took = frame.measure(lambda: forecast.forecast(today))
        assert took.result.as_is
        yield frame.Row(f"Forecast, {size}", cases, took), frame.MOST_GROWTH

        close_the_other_cases(today)
        portfolio.issue_next_invoices()
        runs.run_here(plus(QUIET_DAY, -1))
        frame.analyze()
        clock.move_to(QUIET_DAY)
        took = median(lambda: runs.run_here(QUIET_DAY))
        assert not took.result and Case.objects.filter(IS_OPEN).count() == OPEN_CASES
        yield frame.Row(f"Quiet day, {size}", OPEN_CASES, took), MOST_SLOWDOWN
        yield frame.Row(f"A minute's sweeps, {size}", OPEN_CASES, median(sweep)), MOST_SLOWDOWN


def main() -> None:
    first, *later = (list(rows_at(size)) for size in frame.sizes(frame.parser(__doc__).parse_args()))
    rows = []
    for position, (row, at_most) in enumerate(first):
        rows += [row, *(frame.growth(row, each[position][0], at_most) for each in later)]
    frame.table(rows)


if __name__ == "__main__":
    main()
