"""Letters and bills as PDF: against a fresh WeasyPrint call for each, and two workers against one."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from unittest import mock

from django.db import transaction
from weasyprint import CSS, HTML
from weasyprint.text.fonts import FontConfiguration

from benchmarks import frame, portfolio, workers
from benchmarks.portfolio import MONTH, TODAY
from billing.models import Bill, Draft
from billing.services.bills import runs
from billing.services.bolletta import rendering as bills
from common import jobs, pdf
from contracts.models import Contract
from dunning.services.letters import rendering as letters

OVER_A_FRESH_CALL = 1.3
TWO_OVER_ONE = 1.7
MEMORY_GROWTH = 1.1
TO_WARM_UP = 4


def _fresh_call(html: str, stylesheet: str) -> None:
    fonts, fetcher = FontConfiguration(), pdf._fetcher()
    css = CSS(url=pdf.STATIC + stylesheet, url_fetcher=fetcher, font_config=fonts)
    page = HTML(string=html, base_url=pdf.STATIC, url_fetcher=fetcher)
    page.write_pdf(stylesheets=[css], font_config=fonts, pdf_variant="pdf/a-3b")


def _against_fresh_calls(what: str, render: Callable[[int], object], ids: Sequence[int]) -> frame.Row:
    """Ours reads the row, fills in the template and stores the file. The baseline is handed the HTML."""
    first, *others = ids
    with mock.patch.object(pdf, "from_html", wraps=pdf.from_html) as calls:
        render(first)
        took = frame.measure(lambda: [render(pk) for pk in others])
    _first, *pages = (call.args for call in calls.call_args_list)
    assert len(pages) == len(others)
    fresh = frame.measure(lambda: [_fresh_call(*page) for page in pages]).seconds
    baseline = f"{fresh:.2f} s, a fresh call each"
    return frame.Row(what, len(others), took, baseline, fresh / took.seconds, at_least=OVER_A_FRESH_CALL)


def _new_letters(count: int) -> list[int]:
    return list(letters.unrendered().order_by("pk").values_list("pk", flat=True)[:count])


def _new_bills(count: int) -> list[int]:
    run = runs.run_for(MONTH, TODAY)
    for contract in Contract.objects.exclude(offer=None).filter(bills=None).order_by("pk").iterator():
        if bills.unrendered().count() == count:
            break
        if (draft := runs.redraft(run, contract, TODAY)) and draft.state == Draft.State.READY:
            runs.issue_one(draft, TODAY)
    return list(Bill.objects.filter(copy__document=None).values_list("pk", flat=True))


def _by_the_workers(each: int) -> frame.Measure:
    """So many letters and as many bills, from their wake-up until the last is stored."""
    with transaction.atomic():
        ids = _new_letters(each)
        jobs.wake("dunning.tasks.render_letter", *ids)
        _new_bills(each)

    def are_done() -> bool:
        return not bills.unrendered().exists() and not letters.unrendered().filter(pk__in=ids).exists()

    return frame.measure(partial(workers.wait_for, are_done, workers.PATIENCE_SECONDS + 5 * each))


def rows(each: int, database: str) -> Iterator[frame.Row]:
    portfolio.run_dunning()
    yield _against_fresh_calls("Letters", letters.render, _new_letters(1 + each // 2))
    yield _against_fresh_calls("Bills", bills.render, _new_bills(1 + each // 2))

    with workers.two(database, "default,pdf") as (staying, leaving):
        _by_the_workers(TO_WARM_UP)
        before = workers.megabytes(staying)
        two = replace(_by_the_workers(2 * each), peak_mb=workers.megabytes(staying))
        workers.stop(leaving)
        one = replace(_by_the_workers(each), peak_mb=workers.megabytes(staying))
    baseline, ratio = f"{one.seconds:.2f} s, one worker, half as many", 2 * one.seconds / two.seconds
    yield frame.Row("Letters and bills, two workers", 4 * each, two, baseline, ratio, at_least=TWO_OVER_ONE)
    baseline, ratio = f"{before:.0f} MB, about {4 * each} documents earlier", one.peak_mb / before
    yield frame.Row("One worker's memory", 2 * each, one, baseline, ratio, MEMORY_GROWTH)


if __name__ == "__main__":
    parser = frame.parser(__doc__)
    parser.add_argument("--each", type=int, default=20, help="letters, and bills, for a worker; up to 250")
    chosen = parser.parse_args()
    with frame.copy_of(chosen.size or "small") as name:
        frame.table(rows(chosen.each, name))
