"""Where one flow's facts decide another's."""

from decimal import Decimal

import pytest

from backoffice.privacy import retention
from backoffice.services import search
from billing.models import SecurityRequest
from billing.services.applications import steps
from billing.services.deposits import assessment
from billing.services.endings.quote import quote
from billing.services.receivables import plans
from contracts.models import Contract, Customer
from dunning.services import arrangements
from tests.bank import THREE_MONTHS
from tests.billed import Billed, flat_offer, stretch_tariffs
from tests.care.applications import applicant
from tests.care.deposits.secured import Secured
from tests.care.endings.story import TODAY
from tests.care.volture import moving
from tests.story import Story, day, make_contract

pytestmark = pytest.mark.django_db


def test_a_medium_voltage_contract_that_has_ended_does_not_make_a_customer_large():
    running = make_contract()
    ended = make_contract(customer=running.customer, voltage="MT", reducible=False)
    Contract.objects.filter(pk=ended.pk).update(ends_on="2026-02-01")
    assert [Customer.objects.get().is_small(day(on)) for on in ("2026-02-01", "2026-02-02")] == [False, True]
    Contract.objects.filter(pk=running.pk).update(ends_on="2026-01-31")
    assert not Customer.objects.get().is_small(day("2026-03-01"))


def test_a_voltage_that_nobody_entered_costs_no_penalty():
    found = quote(make_contract(voltage="", reducible=False), TODAY, day("2026-02-28"), TODAY, is_switch=True)
    assert (found.notice.earliest, found.penalty) == (day("2026-02-28"), None)


@pytest.mark.parametrize(("role", "is_editable"), [("operator", False), ("manager", True)])
def test_only_a_manager_corrects_a_billed_contracts_offer_and_dates(as_role, role, is_editable):
    page = as_role(role).get(f"/admin/contracts/contract/{Billed(flat_offer()).pk}/change/").text
    assert {f'name="{name}"' in page for name in ("offer", "terms", "ends_on")} == {is_editable}
    assert 'name="deposit"' not in page


def test_the_next_holder_gets_the_protection_but_not_the_health_data():
    point = make_contract(protection="life_support", disconnectable=False).point
    moving.move_in(point, "2026-03-02", "2026-03-01")
    point.refresh_from_db()
    assert (point.protection, point.disconnectable) == ("", False)


def test_a_guarantee_given_before_supply_is_not_asked_for_again():
    stretch_tariffs()
    signed = applicant.sign(applicant.gas("GAS-IMPRESA-INDICE"), party=applicant.FIRM, payment="transfer")
    applicant.run(applicant.confirm(signed, "2026-03-01"), "2026-03-01")
    request = SecurityRequest.objects.get()
    assert (request.state, request.invoice) == ("proposed", None)
    assert 0 < request.amount <= signed.security


def test_the_debt_of_a_holder_who_left_long_before_does_not_backdate_a_voltura():
    old = Story()
    old.bill("15", due="2024-03-01")
    Contract.objects.update(starts_on="2024-01-01", ends_on="2024-06-30")
    Contract.objects.filter(pk=make_contract().pk).update(point=old.contract.point, starts_on="2024-07-01")
    voltura = moving.ask(old.contract.point, "2026-03-02", "2026-03-01", occupied_on="2025-01-01")
    assert (voltura.effective_on, voltura.arrears) == (day("2026-03-01"), Decimal(0))


def test_an_applicant_is_found_by_the_point_and_forgotten_a_year_after_it_came_to_nothing():
    signed = applicant.sign(applicant.light())
    assert [each.customer for each in search.find(signed.point.code, 5)] == [signed.customer]
    steps.cancel(signed, "Errore", day("2026-01-20"), None)
    assert [retention.past_retention(day(on)).count() for on in ("2027-01-20", "2027-01-21")] == [0, 1]


def test_instalments_that_are_honoured_call_for_no_deposit():
    story = Secured(terms="extended").notified()
    arrangements.agree_plan(story.case, [story.invoice], story.today, **THREE_MONTHS)
    contract = story.fresh
    assert assessment.gather([contract], story.today)[contract.pk].late_on is None
    plans.cancel(contract.plans.get(), story.today)
    assert assessment.gather([contract], story.today)[contract.pk].late_on == day("2026-01-22")
