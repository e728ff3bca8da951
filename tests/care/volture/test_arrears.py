"""Nothing that the old holder's debt set in motion may reach the newcomer."""

import pytest

from contracts.services import bundled
from tests.care.volture.moving import IBAN, again, move_in
from tests.story import Story

pytestmark = pytest.mark.django_db


@pytest.fixture
def old():
    bundled.load_fictitious_seller()
    return Story()


def newcomer_of(old, wanted=None, **details):
    voltura = move_in(old.contract.point, old.today, wanted or old.today, iban=IBAN, **details)
    new = Story.__new__(Story)
    new.contract, new.today = voltura.contract, old.today
    return new


def kinds(story):
    return [kind for kind, _day in story.requests]


def test_a_notice_never_becomes_a_request_and_the_debt_stays_with_the_old_holder(old):
    new = newcomer_of(old.notified().on("2026-02-10"), has_no_tie=True)
    old.on("2026-04-01").run()
    assert (old.requests, old.case.debt, new.case) == ([], 100, None)
    assert not new.contract.invoices.exists()


def test_a_pending_request_is_revoked_at_once(old):
    new = newcomer_of(old.requested(), has_no_tie=True)
    assert kinds(old) == ["suspension", "revocation"]
    assert (new.case, old.breaches) == (None, [])


def test_on_its_day_the_voltura_comes_before_the_run_that_would_make_the_request(old):
    due_on = old.notified().case.next_step_on
    voltura = move_in(old.contract.point, old.today, due_on, has_no_tie=True)
    old.on(due_on).run()
    assert (again(voltura).state, old.requests) == ("carried_out", [])


@pytest.mark.parametrize("has_no_tie", [True, False])
def test_a_suspended_supply_goes_back_on_in_the_newcomers_name_and_at_no_cost(old, has_no_tie):
    new = newcomer_of(old.suspended().on("2026-03-23"), occupied_on="2026-03-01", has_no_tie=has_no_tie)
    assert new.requests == [("reactivation", "2026-03-23")]
    assert "Noemi Arrivata" in new.hand_over().document.read().decode()

    new.on("2026-03-24").outcome("reactivated")
    old.on("2026-06-01").run()
    assert (new.case.state, new.case.supply, kinds(old)) == ("closed", "on", ["suspension"])
    assert list(new.contract.items.values_list("kind", flat=True)) == ["request_fee"]
    assert (old.case.debt, old.breaches, new.breaches) == (100, [], [])


def test_a_reduction_is_undone_and_its_suspension_called_off(old):
    new = newcomer_of(old.requested().on("2026-03-03").outcome("reduced").on("2026-03-05"), has_no_tie=True)
    assert (kinds(old), kinds(new)) == (["suspension", "revocation"], ["reactivation"])


def test_a_cut_that_is_reported_after_the_voltura_is_undone_too(old):
    new = newcomer_of(old.requested().on("2026-03-05"), has_no_tie=True)
    old.on("2026-03-06").outcome("reduced", on="2026-03-03")
    assert new.requests == [("reactivation", "2026-03-06")]


def test_old_news_does_not_ask_again_for_a_supply_that_is_back(old):
    new = newcomer_of(old.requested().on("2026-03-03").outcome("reduced").on("2026-03-23"), has_no_tie=True)
    new.on("2026-03-24").outcome("reactivated")
    old.on("2026-03-25").outcome("suspended", on="2026-03-19")
    assert (kinds(new), new.case.state) == (["reactivation"], "closed")


def test_a_reactivation_that_the_old_holder_had_earned_settles_the_newcomers(old):
    old.suspended().on("2026-03-20").pay("100")
    new = newcomer_of(old.on("2026-03-24"))
    old.outcome("reactivated", on="2026-03-23")
    assert (old.case.state, new.case.state, new.case.supply) == ("closed", "closed", "on")
