"""Money that comes in, goes back, and is decided again still counts exactly once."""

from decimal import Decimal
from functools import partial

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from billing.models import Adjustment, Debit, Movement, Payment, Statement
from billing.rules.matching import Portion
from billing.services.bank import debits, proceeds, reconciliation
from billing.services.receivables import adjustments, checks, ledger
from common.errors import Refusal
from contracts.models import Customer
from dunning.models import Parked
from dunning.services.timeline import runs
from tests.bank import camt, credit, items_of, rejection, returned, sign_mandate, unpaid
from tests.files import load
from tests.story import Story, day

pytestmark = pytest.mark.django_db

COLLECTION = day("2026-02-05")


@pytest.fixture
def clerk(user_with):
    return user_with("credit")


@pytest.fixture(autouse=True)
def the_ledger_adds_up(db):
    yield
    assert list(checks.findings()) == []


def presented(count=1):
    stories = [Story() for _ in range(count)]
    for story in stories:
        story.invoice = story.bill(due=COLLECTION)
        sign_mandate(story)
    batch = debits.present(
        debits.collectable(COLLECTION, "CORE"), COLLECTION, "pain.008", "CORE", story.today
    )
    for story, debit in zip(stories, batch.debits.order_by("pk"), strict=True):
        story.on(COLLECTION).debit = debit
    return stories


def booked(story, *entries):
    assert load("statements", camt(*entries), story.today).problems == []
    return Movement.objects.latest("pk")


def comes_back(story, on):
    return booked(story.on(on), returned("100", story.debit.end_to_end_id, on=on))


def paid_and_returned(clerk):
    story = Story()
    story.invoice = story.bill()
    came = booked(story, credit("100", f"cliente {story.contract.customer.code}"))
    went = booked(story, returned("100", "ALTRO", on=story.today))
    reconciliation.identify(went, Payment.objects.get(), story.today, clerk)
    return story, came, went


def test_a_credit_that_went_back_cannot_be_given_out_again(clerk):
    story, came, _ = paid_and_returned(clerk)
    with pytest.raises(Refusal, match="Undo that one first"):
        reconciliation.undo(came, "errore", story.today, clerk)
    assert unpaid(story.invoice) == ["100.00"]


def test_a_restored_payment_goes_with_its_credit(clerk):
    story, came, went = paid_and_returned(clerk)
    reconciliation.undo(went, "errore", story.today, clerk)
    assert unpaid(story.invoice) == ["0.00"]

    other = Story()
    reconciliation.undo(came, "errore", story.today, clerk)
    reconciliation.assign(came, [Portion(other.contract.customer_id, None, Decimal(100))], story.today, clerk)
    assert (unpaid(story.invoice), Payment.objects.filter(reversal=None).count()) == (["100.00"], 1)


def test_undoing_a_return_does_not_pay_a_debit_that_the_bank_rejected(clerk):
    (story,) = presented()
    story.run()
    load("statements", rejection(story.debit.batch, story.debit.end_to_end_id), story.today)
    reconciliation.undo(comes_back(story, "2026-02-06"), "errore", story.today, clerk)
    assert unpaid(story.invoice) == ["100.00"]


def test_a_debit_whose_return_was_undone_can_still_come_back(clerk):
    (story,) = presented()
    reconciliation.undo(comes_back(story, "2026-02-06"), "errore", story.today, clerk)
    assert (unpaid(story.invoice), Debit.objects.get().state) == (["0.00"], "collected")
    comes_back(story, "2026-02-20")
    assert unpaid(story.invoice) == ["100.00"]


def test_a_second_credit_or_return_with_a_debits_id_is_not_swallowed():
    (story,) = presented()
    name = story.debit.end_to_end_id
    assert booked(story, credit("100", on=COLLECTION, end_to_end=name)).state == "matched"
    assert booked(story.on("2026-02-06"), credit("100", on=story.today, end_to_end=name)).state == "open"
    assert [comes_back(story, on).state for on in ("2026-02-09", "2026-02-10")] == ["matched", "open"]


def test_a_debit_that_was_refunded_and_then_returned_is_recovered_on_the_next_bill(clerk):
    (story,) = presented()
    story.pay("40")
    story.run()
    refund = Adjustment(
        kind="refund",
        customer=story.contract.customer,
        payment=Debit.objects.get().payment,
        amount=Decimal(40),
        proposed_on=story.today,
        proposer=clerk,
    )
    adjustments.propose(refund)
    adjustments.decide(refund, approved=True, today=story.today, author=clerk)

    assert comes_back(story, "2026-02-20").state == "matched"
    assert (unpaid(story.invoice), items_of(story)) == (["60.00"], {"refund_recovery": "40.00"})


@pytest.mark.parametrize(("amount", "in_all"), [(100, 100), (30, 130)])
def test_a_payment_typed_under_a_debits_id_neither_stops_the_run_nor_counts_twice(amount, in_all):
    (story,) = presented()
    typed = Payment(
        reference=story.debit.end_to_end_id,
        customer=story.contract.customer,
        paid_on=story.today,
        amount=Decimal(amount),
    )
    ledger.record_payment(typed, story.today)
    story.run()
    assert (Debit.objects.get().state, sum(each.amount for each in Payment.objects.all())) == (
        "collected",
        in_all,
    )


def test_a_batch_cannot_absorb_more_than_it_collected(clerk):
    (story,) = presented()
    first, second = (booked(story, credit(amount, "accredito", on=COLLECTION)) for amount in ("99", "98"))
    reconciliation.confirm_batch(first, story.debit.batch, story.today, clerk)
    with pytest.raises(Refusal, match="Only 1,00"):
        reconciliation.confirm_batch(second, story.debit.batch, story.today, clerk)
    assert Movement.objects.get(state="open") == second


def test_one_faulty_case_keeps_neither_the_debits_nor_the_run_from_going_on(monkeypatch):
    late = Story()
    late.bill(due="2026-01-26")
    bad, good = presented(2)

    def failing(work, customer_ids, *args, **kwargs):
        if bad.contract.customer_id in customer_ids:
            raise ValueError("bad data")
        return work(customer_ids, *args, **kwargs)

    for name in ("react", "advance"):
        monkeypatch.setattr(runs, name, partial(failing, getattr(runs, name)))
    good.run()
    assert (unpaid(bad.invoice, good.invoice), late.letters().count()) == (["0.00", "0.00"], 1)
    assert Parked.objects.get().customer == bad.contract.customer


@pytest.mark.parametrize("as_report", [True, False])
def test_the_queries_do_not_grow_with_the_debits_that_come_back(as_report):
    def queries(count):
        stories = presented(count)
        debits.collect_due(COLLECTION)
        returns = (returned("100", story.debit.end_to_end_id, on=COLLECTION) for story in stories)
        content = rejection(stories[0].debit.batch) if as_report else camt(*returns)
        with CaptureQueriesContext(connection) as captured:
            load("statements", content, COLLECTION)
        assert unpaid(*(story.invoice for story in stories)) == ["100.00"] * count
        return len(captured)

    assert queries(2) >= queries(12)


def credited_but_rejected():
    story, _other = presented(2)
    batch = story.debit.batch
    booked(story, credit("200", f"accredito {batch.number}", on=COLLECTION))
    load("statements", rejection(batch, story.debit.end_to_end_id), story.today)
    assert proceeds.long_unreturned() == {}
    load("statements", camt(credit("1", on="2026-02-13")), story.on("2026-02-13").today)
    assert proceeds.long_unreturned() == {batch: 100}
    return story


def test_a_rejected_debit_that_stays_credited_is_flagged_until_the_bank_takes_it_back(as_role):
    story, client = credited_but_rejected(), as_role("credit")
    page = reverse("admin:billing_debitbatch_change", args=[story.debit.batch_id])
    assert page in client.get(reverse("admin:index")).content.decode()
    assert "The bank credited 100,00" in client.get(page).content.decode()
    comes_back(story, "2026-02-16")
    assert proceeds.long_unreturned() == {}


def test_a_return_that_names_no_debit_can_be_given_to_its_batch(clerk):
    story = credited_but_rejected()
    first, second = (booked(story, returned("100", name, on=story.today)) for name in ("UNO", "DUE"))
    reconciliation.confirm_return(first, story.debit.batch, story.today, clerk)
    assert (proceeds.long_unreturned(), unpaid(story.invoice)) == ({}, ["100.00"])
    with pytest.raises(Refusal, match="nothing to take back"):
        reconciliation.confirm_return(second, story.debit.batch, story.today, clerk)


def test_money_that_the_bank_leaves_is_recorded_under_the_batchs_number():
    story = credited_but_rejected()
    kept = Payment(
        reference=f"{story.debit.batch} rimasto",
        customer=story.contract.customer,
        paid_on=COLLECTION,
        amount=Decimal(100),
    )
    ledger.record_payment(kept, story.today)
    assert (proceeds.long_unreturned(), unpaid(story.invoice)) == ({}, ["0.00"])


def test_a_return_matched_by_hand_leaves_nothing_to_flag(clerk):
    (story,) = presented()
    booked(story, credit("100", on=COLLECTION, end_to_end=story.debit.end_to_end_id))
    went = booked(story.on("2026-02-20"), returned("100", "ALTRO", on=story.today))
    reconciliation.identify(went, Payment.objects.get(), story.today, clerk)
    assert proceeds.long_unreturned() == {}


def test_undo_takes_every_customers_lock_at_once(clerk, monkeypatch):
    earlier, later = Story(), Story()
    earlier.bill()
    later.bill()
    movement = booked(later, credit("100"))
    reconciliation.assign(
        movement, [Portion(later.contract.customer_id, None, Decimal(100))], later.today, clerk
    )
    locks = []
    monkeypatch.setattr(type(Customer.objects), "lock", lambda _self, ids: locks.append(set(ids)))
    reconciliation.undo(movement, "errore", later.today, clerk)

    both = {earlier.contract.customer_id, later.contract.customer_id}
    assert locks[0] == set().union(*locks) == both
    assert set(movement.suggestions.values_list("customer_id", flat=True)) == both


@pytest.mark.parametrize("clue", ["number", "code", "point", "name", "total"])
def test_undo_suggests_whoever_the_movement_plainly_points_at_and_nobody_else(clerk, clue):
    payer, stranger = Story(), Story()
    first, _second, _other = payer.bill("70"), payer.bill("40"), stranger.bill("55")
    customer = payer.contract.customer
    customer.name = "Zoë D'Alò"
    customer.save()
    texts = {"number": f"ft.{first}, luce", "code": customer.code.lower(), "point": payer.contract.point.code}
    movement = Movement.objects.create(
        statement=Statement.objects.create(closed_on=payer.today, imported_on=payer.today),
        booked_on=payer.today,
        amount=Decimal(110 if clue == "total" else 12),
        text=texts.get(clue, ""),
        counterparty="D'ALO' ZOE" if clue == "name" else "",
        state=Movement.State.SET_ASIDE,
    )
    reconciliation.undo(movement, "errore", payer.today, clerk)
    assert {each.customer for each in movement.suggestions.all()} == {customer}
