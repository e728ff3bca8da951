"""The checker itself, on requests planted behind the services' back."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from billing.signals import balances_changed
from common.models import ClosingDay, Document
from contracts.models import Contract, GeneralTerms, SupplyPoint
from dunning import lawfulness
from dunning.models import Event, Handover, Request
from dunning.services.timeline.runs import on_balances_changed
from tests.story import Story, day

pytestmark = pytest.mark.django_db


def plant(story, on, kind="suspension", left_on=None, **fields):
    """The breaches of a request that the rules were never asked about."""
    document = Document.objects.keep("richieste.csv", b"-")
    batch = left_on and Handover.objects.create(
        number="FLU", handed_over_on=day(left_on), size=1, document=document
    )
    request = Request.objects.create(
        **{"reduction_first": kind == "suspension" and story.contract.point.reducible} | fields,
        number="PLANTED",
        case=story.case,
        kind=kind,
        requested_on=day(on),
        amount=100,
        stage_before="notified",
        since_before=day(on),
        state="done",
        handover=batch,
    )
    for event in ["request_issued", *["request_handed_over"] * bool(batch)]:
        Event.objects.create(case=story.case, kind=event, happened_on=day(on), request=request)
    return story.on(left_on or on).breaches


@pytest.fixture
def deaf():
    """Payments no longer reach the cases."""
    yield lambda: balances_changed.disconnect(on_balances_changed)
    balances_changed.connect(on_balances_changed)


@pytest.mark.parametrize(
    ("contract", "kind", "on", "found"),
    [
        ({}, "suspension", "2026-03-02", []),
        ({}, "suspension", "2026-02-27", ["too_early"]),
        ({}, "suspension", "2026-04-06", ["wrong_day"]),
        ({"gas": True}, "suspension", "2026-03-13", ["too_early"]),
        ({"terms": "extended"}, "suspension", "2026-03-13", ["too_early"]),
        ({"terms": "extended", "pec": "a@pec.example.org"}, "suspension", "2026-03-09", ["too_early"]),
        ({"deposit": 100}, "suspension", "2026-03-02", ["within_deposit"]),
        ({"disconnectable": False}, "suspension", "2026-03-16", ["no_notice", "protected"]),
        ({"disconnectable": False}, "termination", "2026-03-13", ["too_early", "no_letter"]),
        ({}, "interruption", "2026-03-16", ["step_skipped"]),
        ({}, "termination", "2026-03-16", ["no_letter", "step_skipped"]),
    ],
)
def test_a_planted_request_is_judged_by_the_rule_page(contract, kind, on, found):
    assert plant(Story(**contract).notified(), on, kind) == found


def test_a_breach_names_its_contract_its_request_and_its_cause(story):
    plant(story.notified(), "2026-02-27")
    message = "PLANTED was issued on 27/02/2026, but a waiting period was still running."
    assert lawfulness.breaches([story.contract.pk], story.today) == [
        lawfulness.Breach(story.contract.pk, "PLANTED", "too_early", message)
    ]


def test_a_returned_letter_is_no_notice(story):
    story.bill()
    assert plant(story.run().deliver("returned"), "2026-06-01") == ["no_notice"]


def test_the_tv_licence_is_no_ground(story):
    story.notified("100", tv_licence=18).pay("77")
    assert plant(story, "2026-03-02") == ["small_debt"]


def test_a_debt_reopened_by_a_reversal_is_not_noticed(story):
    payment = story.notified().on("2026-02-10").pay("100")
    story.on("2026-02-12").reverse(payment)
    assert plant(story, "2026-03-02") == ["no_notice"]


@pytest.mark.parametrize("scope", ["contract", "invoice"])
def test_a_hold_placed_earlier_on_the_same_day_counts(story, scope):
    story.notified().on("2026-03-02").hold(**{scope: getattr(story, scope)})
    assert plant(story, "2026-03-02") == ["on_hold"]


def test_a_customer_who_left_gets_no_request(story):
    story.notified().change(story.contract, ends_on=day("2026-02-28"))
    assert plant(story, "2026-03-02") == ["customer_left"]


def test_a_meter_that_can_reduce_must_do_so_first(story):
    assert plant(story.notified(), "2026-03-16", reduction_first=False) == ["no_reduction"]


def test_a_request_is_judged_again_on_the_day_it_left(story):
    story.notified().hold(since="2026-03-04")
    assert plant(story, "2026-03-02", left_on="2026-03-04") == ["on_hold"]


@pytest.mark.parametrize(("on", "found"), [("2026-03-24", ["too_early"]), ("2026-03-25", ["wrong_day"])])
def test_an_interruption_needs_its_ten_working_days_and_its_weekday(story, on, found):
    story.requested().on("2026-03-04").outcome("not_feasible").run(until="2026-03-05")
    assert plant(story.on("2026-03-10").deliver(), on, "interruption") == found


def test_a_termination_needs_its_thirty_days(story):
    assert "too_early" in plant(story.suspended(), "2026-04-17", "termination")


def test_a_paid_customer_with_a_pending_request_is_found(story, deaf):
    story.requested()
    deaf()
    story.pay("100")
    assert story.breaches == ["not_revoked"]


def test_a_paid_customer_left_cut_off_is_found(story, deaf):
    story.suspended()
    deaf()
    story.pay("100")
    assert story.breaches == ["left_cut_off"]


def test_a_protected_point_left_cut_off_is_found(story):
    story.suspended()
    SupplyPoint.objects.update(disconnectable=False)
    assert story.breaches == ["left_cut_off"]


def test_nothing_that_happens_later_on_the_day_makes_a_request_unlawful(story):
    story.requested().hold(since="2026-02-20")
    story.change(story.contract, deposit=500, ends_on=day("2026-02-28"))
    story.change(story.contract.point, disconnectable=False, reducible=False)
    story.deliver("returned").pay("100")
    ClosingDay.objects.create(day=story.today, name="Patrono")
    GeneralTerms.objects.update(wait_days_reducible=60, smallest_debt=500)
    assert story.breaches == []


def test_a_hold_backdated_after_the_case_closed_raises_no_alarm(story):
    story.requested().on("2026-03-05").pay("100")
    story.hold(since="2026-02-20")
    assert story.breaches == []


def test_the_query_count_does_not_grow_with_the_contracts():
    def queries():
        ids = list(Contract.objects.values_list("pk", flat=True))
        with CaptureQueriesContext(connection) as captured:
            lawfulness.breaches(ids, day("2026-04-20"))
        return len(captured)

    Story().suspended()
    few = queries()
    for story in [Story().suspended(), Story(gas=True).suspended()]:
        story.on("2026-04-20").run()
    assert queries() == few
