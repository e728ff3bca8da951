"""Instalment plans, promises, and collection agencies."""

from decimal import Decimal
from io import BytesIO

import pytest
from pypdf import PdfReader

from billing.models import Plan
from billing.services.receivables import interest, ledger
from common.errors import Refusal
from contracts.models import Customer
from dunning.services import agency, arrangements
from dunning.services.letters.rendering import document_of
from tests.bank import THREE_MONTHS
from tests.files import exported
from tests.story import Story, day

pytestmark = pytest.mark.django_db


def agree(story, **changes):
    return arrangements.agree_plan(story.case, [story.invoice], story.today, **THREE_MONTHS | changes)


def test_a_plan_has_equal_instalments_on_working_days_and_a_letter_that_lists_them():
    story = Story().notified()
    plan = agree(story)

    dues = [(str(each.due_on), str(each.amount)) for each in plan.instalments.all()]
    assert dues == [("2026-03-10", "33.33"), ("2026-04-10", "33.33"), ("2026-05-11", "33.34")]
    letter = story.letters("plan").get()
    assert "11/05/2026 33,34" in PdfReader(BytesIO(document_of(letter).read())).pages[0].extract_text()
    assert (letter.withdrawn_on, story.case.state, story.why) == (None, "closed", ["plan_agreed"])


def test_a_plan_restores_a_reduced_supply_at_once():
    story = Story().notified().on("2026-03-02").run().on("2026-03-03").outcome("reduced")
    agree(story)
    assert story.requests[-1] == ("reactivation", "2026-03-03")


def test_an_honoured_plan_is_never_dunned_and_bears_only_the_ecb_rate():
    story = Story().notified("3000")
    agree(story)
    for on in ("2026-03-10", "2026-04-10", "2026-05-11"):
        story.run(until=on).pay("1000")
    story.run()

    assert (Plan.objects.get().state, story.contract.cases.count()) == ("completed", 1)
    # 3000 for 47 days, 2000 for 31 and 1000 for 31, at 2.15%
    assert interest.of_invoice(story.invoice, story.today).amount == Decimal("13.78")


def test_a_completed_plan_whose_last_payment_comes_back_late_fails_and_loses_its_rate():
    story = Story().notified("3000")
    agree(story)
    payment = story.on("2026-03-10").pay("3000")
    story.run().on("2026-03-20")
    assert Plan.objects.get().state == "completed"
    ledger.reverse_payment(payment, "insoluto", story.today)
    story.run()

    assert (Plan.objects.get().state, Plan.objects.get().ended_on) == ("broken", story.today)
    assert interest.of_invoice(story.invoice, story.today).regime == "household"
    assert story.letters("notice").last().issued_on == story.today


def test_a_plan_paid_off_early_runs_again_if_the_payment_comes_back_before_an_instalment_is_late():
    story = Story().notified("3000")
    agree(story)
    payment = story.on("2026-03-02").pay("3000")
    story.run().on("2026-03-04")
    ledger.reverse_payment(payment, "insoluto", story.today)
    story.run()
    plan = Plan.objects.get()
    assert (plan.state, plan.ended_on, story.contract.cases.count()) == ("running", None, 1)


def test_a_missed_instalment_ends_the_plan_and_the_rest_gets_a_new_notice():
    story = Story().notified()
    agree(story)
    story.on("2026-03-10").pay("33.33")
    story.on("2026-04-15").run()
    assert Plan.objects.get().state == "running"

    story.run(until="2026-04-30")
    notice = story.letters("notice").last()
    assert (Plan.objects.get().state, str(notice.issued_on), str(notice.principal)) == (
        "broken",
        "2026-04-16",
        "66.67",
    )
    assert story.requests == []


def test_an_old_notice_does_not_come_back_to_life_when_a_plan_fails():
    story = Story().notified().on("2026-03-02").run().on("2026-03-03").outcome("reduced")
    agree(story)
    story.on("2026-03-16").run().outcome("reactivated").run(until="2026-03-20")
    assert [kind for kind, _ in story.requests] == ["suspension", "reactivation"]


@pytest.mark.parametrize(
    ("today", "total", "kind", "is_a_right"),
    [
        ("2026-02-01", "50", "household", True),
        ("2026-02-02", "50", "household", False),
        ("2026-02-01", "49.99", "household", False),
        ("2026-02-01", "50", "public_body", False),
    ],
)
def test_instalments_are_a_right_from_50_euros_within_ten_days(today, total, kind, is_a_right):
    story = Story(today)
    Customer.objects.update(kind=kind)
    story.invoice = story.bill(total)
    story.run()
    if not is_a_right:
        with pytest.raises(Refusal, match="still grant"):
            agree(story, ground="anomalous")
    assert agree(story, ground="anomalous" if is_a_right else "granted").state == "running"


@pytest.mark.parametrize(
    ("paid", "event", "requests"),
    [("40", "promise_kept", "2026-03-04"), ("39", "promise_broken", "2026-03-09")],
)
def test_a_promise_holds_the_request_until_it_is_kept_or_its_time_is_up(paid, event, requests):
    story = Story().notified().on("2026-02-25")
    arrangements.record_promise(story.case, Decimal(40), day("2026-03-03"), "con lo stipendio", story.today)
    story.run(until="2026-03-03").pay(paid)
    story.on("2026-03-04").run(until="2026-03-10")

    assert story.case.events.filter(kind=event).count() == 1
    assert story.requests == [("suspension", requests)]


def test_an_agency_gets_only_notified_debts_and_later_learns_that_they_are_paid():
    notified, held, unproven = Story().notified("250"), Story().notified(), Story()
    held.hold("complaint")
    unproven.bill()
    cases = [story.case for story in (notified, held, unproven.run())]

    handover = agency.refer(cases, "Recuperi Esempio", notified.today)
    _, row = handover.document.read().decode("utf-8-sig").splitlines()
    assert (handover.size, f"{notified.invoice.number};22/01/2026;02/02/2026;250,00" in row) == (1, True)
    with pytest.raises(Refusal, match="None of them"):
        agency.refer(cases, "Altra Agenzia", notified.today)

    notified.pay("250")
    assert [(row["agency"], row["outstanding"]) for row in exported("collections")] == [
        ("Recuperi Esempio", "0.00")
    ]


def test_a_promise_is_not_kept_by_earlier_money_or_by_money_for_another_supply():
    story = Story().notified("300").on("2026-03-02")
    gas = Story(story.today, gas=True, customer=story.contract.customer)
    story.pay("50")
    arrangements.record_promise(story.case, Decimal(50), day("2026-03-20"), "il resto", story.today)
    gas.pay("80", gas.bill("80", due="2026-03-10"))
    story.run(until="2026-03-04")
    assert (story.requests, story.case.events.filter(kind="promise_kept").count()) == ([], 0)
