"""The run: who is billed when, what is held or parked, and what a crash leaves behind."""

from datetime import timedelta
from decimal import Decimal

import pytest
from django.core.management import CommandError, call_command
from django.db import DatabaseError, IntegrityError, connection, transaction
from django.test.utils import CaptureQueriesContext

from billing.models import Bill, BillingChunk, BillingRun, Draft, Invoice, Item, Reading, Tariff
from billing.services.bills import issuing, runs
from billing.services.receivables import checks, items, ledger
from common import clock, jobs
from common.errors import Refusal
from common.models import Counter
from dunning.services import audit
from tests.billed import Billed, amounts, flat_offer, stretch_tariffs
from tests.story import day

pytestmark = pytest.mark.django_db

JANUARY, TODAY = day("2026-01-01"), day("2026-02-05")


@pytest.fixture(autouse=True)
def tariffs(db):
    stretch_tariffs("2025-01-01")


def homes(count):
    offer = flat_offer()
    return [Billed(offer, yearly_use=2000) for _ in range(count)]


def numbers():
    return list(Bill.objects.order_by("number").values_list("number", flat=True))


@pytest.mark.parametrize(
    ("frequency", "gas", "kw", "periods"),
    [
        ("usual", False, 15, ["03-04", "05-06", "07-08"]),  # 16,5 kW are available
        ("usual", False, 16, ["04-04", "05-05", "06-06", "07-07", "08-08", "09-09"]),
        ("summer_pairs", True, None, ["04-04", "05-06", "07-08", "09-09"]),
    ],
)
def test_each_contract_is_billed_at_its_own_frequency(frequency, gas, kw, periods):
    home = Billed(
        flat_offer(gas=gas, frequency=frequency), point={} if gas else {"power_kw": kw}, yearly_use=900
    )
    bills = filter(None, [home.bill(f"2026-{month:02}") for month in range(4, 10)])

    assert [f"{bill.first:%m}-{bill.last:%m}" for bill in bills] == periods


def test_a_closing_bill_does_not_wait_for_the_periods_end():
    home = Billed(flat_offer(frequency="two_monthly"), yearly_use=900, ends_on=day("2026-01-12"))
    bill = home.bill("2026-01")

    assert (bill.kind, bill.first, bill.last) == ("closing", JANUARY, day("2026-01-12"))


def test_a_contract_entered_late_and_a_month_that_was_skipped_are_caught_up():
    (home,) = homes(1)
    home.bill("2026-01")
    late = Billed(starts="2026-01-20", yearly_use=900)
    home.bill("2026-03")

    assert (home.latest.first, late.latest.first) == (day("2026-02-01"), day("2026-01-20"))


def test_running_a_month_again_or_an_earlier_one_bills_nothing():
    (home,) = homes(1)
    home.bill("2026-02")

    assert [home.bill(month, "2026-03-06") for month in ("2026-02", "2026-01")] == [None, None]
    assert not Draft.objects.exists()


def test_a_month_that_is_not_over_is_refused():
    with pytest.raises(Refusal, match="01/2026 is not over"):
        runs.bill_here(JANUARY, day("2026-01-31"))


def test_drafts_touch_neither_the_ledger_nor_the_numbers_until_they_are_issued():
    homes(2)
    run = runs.run_for(JANUARY, TODAY)
    runs.start_drafting(run, TODAY)
    assert (
        Draft.objects.filter(state="ready").count(),
        Invoice.objects.count(),
        Counter.objects.count(),
    ) == (2, 0, 0)

    runs.start_issuing(run, TODAY)
    assert (numbers(), Draft.objects.count()) == (["BOL-2026-000001", "BOL-2026-000002"], 0)
    assert audit.run(TODAY).findings == []


def test_a_reading_that_comes_between_draft_and_issue_is_used():
    (home,) = homes(1)
    run = runs.run_for(JANUARY, TODAY)
    runs.start_drafting(run, TODAY)
    home.read("2025-12-31", 0), home.read("2026-01-31", 200)
    runs.start_issuing(run, TODAY)

    assert home.latest.content.consumption == 200


def test_each_contract_that_cannot_be_billed_is_parked_with_its_reason_and_the_rest_go_on():
    fine, backwards, unknown, no_power, broken = homes(5)
    backwards.read("2025-12-31", 500), backwards.read("2026-01-31", 400)
    unknown.change(yearly_use=None)
    type(no_power.contract.point).objects.filter(pk=no_power.contract.point_id).update(power_kw=None)
    broken.change(options=7)
    gas = Billed(gas=True, yearly_use=900)
    Tariff.objects.filter(key="qt").delete()

    assert runs.bill_here(JANUARY, TODAY) == {"issued": 1, "parked": 5}
    assert fine.latest.number == "BOL-2026-000001"
    expected = [
        "31/01/2026 is lower",
        "nothing to estimate from",
        "committed power",
        "TypeError",
        "qt is missing",
    ]
    for home, words in zip((backwards, unknown, no_power, broken, gas), expected, strict=True):
        assert words in home.draft.reasons[0]


def outlier():
    (home,) = homes(1)
    for on, dial in (("2025-12-31", 0), ("2026-01-31", 200), ("2026-02-28", 2000)):
        home.read(on, dial)
    home.bill("2026-01")
    assert home.bill("2026-02", approve=False) is None
    return home


def test_an_outlier_is_held_until_a_person_approves_it(user_with):
    home = outlier()
    assert (home.draft.state, "three times" in home.draft.reasons[0]) == ("held", True)
    with pytest.raises(Refusal, match="has changed"):
        runs.approve(home.draft, "1.00", user_with("manager"))

    runs.approve(home.draft, str(home.draft.to_pay), user_with("manager"))
    assert home.bill("2026-02", approve=False).approved_by == user_with("manager")


def test_an_approval_does_not_cover_another_amount(user_with):
    home = outlier()
    runs.approve(home.draft, str(home.draft.to_pay), user_with("manager"))
    home.read("2026-02-28", 9000)

    assert (runs.issue_one(home.draft, day("2026-03-06")), home.draft.state) == (None, "held")


def test_a_held_reading_or_an_invoice_from_elsewhere_holds_the_bill():
    reading, moved_here = homes(2)
    reading.read("2026-01-31", 99_999, state=Reading.State.HELD)
    other = Invoice(
        number="X1", contract=moved_here.contract, issued_on=TODAY, due_on=TODAY, total=Decimal(50)
    )
    ledger.post_invoices([other], TODAY)

    assert runs.bill_here(JANUARY, TODAY) == {"held": 2}
    assert "31/01/2026" in reading.draft.reasons[0]
    assert "X1" in moved_here.draft.reasons[0]


def test_a_run_that_dies_resumes_with_no_bill_doubled_or_missed_and_no_gap(monkeypatch):
    homes(5)
    monkeypatch.setattr(runs, "CHUNK", 2)
    write, calls = Bill.objects.bulk_create, []

    def die_on_the_second(bills, **options):
        calls.append(bills)
        if len(calls) == 2:
            raise DatabaseError
        return write(bills, **options)

    monkeypatch.setattr(Bill.objects, "bulk_create", die_on_the_second)
    with pytest.raises(DatabaseError):
        runs.bill_here(JANUARY, TODAY)
    assert (len(numbers()), Invoice.objects.count()) == (2, 2)

    woken = []
    monkeypatch.setattr(jobs, "wake", lambda task, *ids: woken.extend(ids if "run_chunk" in task else ()))
    BillingChunk.objects.update(woken_at=clock.now() - timedelta(minutes=6))
    runs.wake_stale_chunks()
    for chunk_id in woken * 2:
        runs.run_chunk(chunk_id, TODAY)

    assert numbers() == [f"BOL-2026-{number:06}" for number in range(1, 6)]
    assert Bill.objects.values("contract").distinct().count() == 5


def test_a_chunk_takes_as_many_queries_for_twelve_contracts_as_for_two():
    def queries(month):
        with CaptureQueriesContext(connection) as captured:
            runs.bill_here(day(month), day("2026-12-01"))
        return len(captured)

    homes(2)
    queries("2026-09-01")
    few = queries("2026-10-01")
    for home in homes(10):
        home.change(billed_from=day("2026-11-01"))

    assert queries("2026-11-01") == few


def test_an_issued_bill_never_changes():
    bill = homes(1)[0].bill("2026-01")
    for change in (lambda: Bill.objects.update(data={}), lambda: Bill.objects.all()._raw_delete("default")):
        with pytest.raises(IntegrityError), transaction.atomic():
            change()
    assert Bill.objects.get().content == bill.content


def test_a_credit_note_cancels_the_bill_and_the_next_one_takes_its_days_and_items():
    (home,) = homes(1)
    Item.objects.create(contract=home.contract, kind="notice_fee", amount=10, arose_on=JANUARY, about="prova")
    wrong = home.bill("2026-01")
    note = issuing.cancel(wrong, "Potenza errata", TODAY)
    wrong.invoice.refresh_from_db()
    assert (note.number, note.to_pay, wrong.invoice.unpaid) == ("NC-2026-000001", -wrong.to_pay, 0)
    assert items.waiting().count() == 1

    home.read("2025-12-31", 0), home.read("2026-01-31", 100)
    again = home.bill("2026-01")
    assert (again.first, amounts(again, "Energia", "mora"), again.content.settled_months) == (
        JANUARY,
        [10, 10],
        [],
    )
    assert list(checks.findings()) == []


def test_bills_are_cancelled_from_the_latest_back_and_only_once():
    (home,) = homes(1)
    first, second = home.bill("2026-01"), home.bill("2026-02")
    with pytest.raises(Refusal, match=f"Cancel {second} first"):
        issuing.cancel(first, "errore", day("2026-03-06"))
    note = issuing.cancel(second, "errore", day("2026-03-06"))
    for done in (second, note):
        with pytest.raises(Refusal, match="can't be cancelled"):
            issuing.cancel(done, "errore", day("2026-03-06"))


def test_the_command_bills_a_month_and_a_dry_run_stores_nothing(set_today, capsys):
    set_today(TODAY)
    _fine, unknown = homes(2)
    call_command("run_billing", "--month", "2026-01", "--dry-run")
    assert "Bills issued: 2." in capsys.readouterr().out
    assert (Bill.objects.count(), BillingRun.objects.count()) == (0, 0)

    unknown.change(yearly_use=None)
    with pytest.raises(CommandError, match=unknown.contract.point.code):
        call_command("run_billing", "--month", "2026-01")
    assert Bill.objects.count() == 1
