from decimal import Decimal

import pytest

from billing.models import Draft, Item, Mandate, SecurityRequest
from billing.services.applications import activation, steps
from billing.services.bills import runs
from common.errors import Invalid, Refusal
from contracts.models import Contract, GeneralTerms
from contracts.rules.bands import Band
from contracts.services import care_letters, parties
from tests.billed import flat_offer, stretch_tariffs
from tests.care.applications.applicant import (
    ANNA,
    FIRM,
    IBAN,
    OTHER_IBAN,
    confirm,
    fresh,
    gas,
    letters,
    light,
    pass_checks,
    run,
    sign,
    sign_all,
)
from tests.story import day, make_contract

pytestmark = pytest.mark.django_db
SIGNED = day("2026-01-13")


def fail(application, topic="cmor"):
    steps.record_checks(application, {topic: ("failed", "Segnalato dal SII")}, SIGNED, None)


def test_nothing_starts_until_the_cooling_off_period_has_run_out():
    application = sign()
    assert run(application, "2026-01-27").state == "cooling_off"
    with pytest.raises(Refusal, match="may withdraw until 27/01/2026"):
        confirm(application, "2026-03-01", on="2026-01-27")
    assert run(application, "2026-01-28").state == "checking"
    with pytest.raises(Invalid, match="from 28/01/2026"):
        confirm(application, "2026-01-27")
    assert confirm(application, "2026-01-28").state == "active"


def test_a_withdrawal_counts_from_the_day_that_it_was_sent():
    application = confirm(sign(), "2026-03-01")
    with pytest.raises(Invalid, match="Too late"):
        steps.withdraw(application, day("2026-01-28"), day("2026-02-02"), None)
    steps.withdraw(application, day("2026-01-27"), day("2026-02-02"), None)
    assert run(application, "2026-03-01").state == "withdrawn"
    assert letters(application) == ["confirmed", "withdrawn"]
    assert not Contract.objects.exists()


def test_whoever_signed_in_our_offices_has_no_withdrawal():
    application = sign(channel="office")
    assert application.state == "checking"
    with pytest.raises(Refusal, match="no cooling-off"):
        steps.withdraw(application, SIGNED, SIGNED, None)


@pytest.mark.parametrize("disconnects", [False, True])
def test_a_customer_who_started_early_may_still_withdraw_and_the_contract_ends(disconnects):
    application = sign(light(kind="subentro"))
    steps.start_early(application, day("2026-01-15"), None)
    confirm(application, "2026-01-16", on="2026-01-16")
    with pytest.raises(Invalid, match="Give its last day"):
        steps.withdraw(application, day("2026-01-20"), day("2026-01-20"), None)
    today, last_day = day("2026-01-20"), day("2026-01-22")
    steps.withdraw(application, today, today, None, last_day=last_day, disconnects=disconnects)
    contract = Contract.objects.get()
    assert contract.ends_on == last_day
    asked = list(contract.service_requests.values_list("kind", "wanted_on", "fee"))
    assert asked == ([("disconnection", last_day, 0)] if disconnects else [])
    assert letters(application) == ["early-start", "confirmed", "active", "withdrawn"]


def test_each_check_must_be_passed_or_waived_with_a_reason():
    application = sign(channel="office")
    pass_checks(application)
    fail(application)
    with pytest.raises(Refusal, match="CMOR pending"):
        activation.confirm(application, day("2026-03-01"), SIGNED, None)
    for no_reason in (" ", "Segnalato dal SII"):
        with pytest.raises(Invalid, match="needs its reason"):
            steps.record_checks(application, {"cmor": ("waived", no_reason)}, SIGNED, None)
    steps.record_checks(application, {"cmor": ("waived", "Importo minimo")}, SIGNED, None)
    assert activation.confirm(application, day("2026-03-01"), SIGNED, None).state == "confirmed"


def test_the_sii_is_asked_only_about_a_switch():
    switch, subentro = sign_all(gas(), light(kind="subentro"), payment="card")
    assert [each.topic for each in subentro.checks.all()] == ["tax_codes", "credit", "title"]
    assert switch.checks.count() == 9


@pytest.mark.parametrize(
    ("months", "last", "late"), [(2, "2026-03-01", "2026-03-02"), (3, "2026-04-01", "2026-04-02")]
)
def test_a_switch_later_than_the_terms_promise_needs_a_reason(months, last, late):
    GeneralTerms.objects.update(starts_within_months=months)
    application = confirm(sign(), last)
    with pytest.raises(Invalid, match="already confirmed"):
        confirm(application, last)
    with pytest.raises(Invalid, match="tell the customer why"):
        confirm(application, late)
    assert "Rinvio del SII" in confirm(application, late, late_reason="Rinvio del SII").answer.html


def test_the_run_makes_the_contract_and_the_mandate_on_the_day_and_only_once():
    application = confirm(sign(light(pays_tv_licence=True)), "2026-02-11")
    assert run(application, "2026-02-10").contract is None
    run(application, "2026-02-11")
    contract = run(application, "2026-02-11").contract
    assert (contract.starts_on, contract.resident, contract.pays_tv_licence) == (
        day("2026-02-11"),
        True,
        True,
    )
    assert Mandate.objects.values_list("iban", "signed_on").get() == (IBAN, SIGNED)
    assert letters(application) == ["confirmed", "active"]
    assert not Item.objects.exists()
    assert not SecurityRequest.objects.exists()


def test_a_new_mandate_replaces_the_old_one_only_when_supply_starts():
    customer = parties.find_or_create(ANNA, SIGNED)
    Mandate.objects.create(customer=customer, reference="OLD", iban=OTHER_IBAN, signed_on=day("2025-01-01"))
    in_force = Mandate.objects.filter(revoked_on=None)
    assert not sign(gas(), iban="").mandate_reference
    application = confirm(sign(), "2026-03-01")
    assert in_force.get().iban == OTHER_IBAN
    run(application, "2026-03-01")
    assert in_force.get().iban == IBAN


@pytest.mark.parametrize("kind", ["subentro", "connection"])
def test_a_subentro_or_connection_costs_the_fee_signed_for_and_the_distributor_s_charge(kind):
    application = sign(light(kind=kind))
    GeneralTerms.objects.update(connection_fee=Decimal(99))
    confirm(application, "2026-01-28", distributor_cost=Decimal("27.10"))
    assert dict(Item.objects.values_list("kind", "amount")) == {
        "connection_fee": Decimal(50),
        "distributor_cost": Decimal("27.10"),
    }


@pytest.mark.parametrize("supply", [light, gas])
@pytest.mark.parametrize("is_read", [True, False])
def test_the_first_bill_is_not_parked(supply, is_read):
    stretch_tariffs()
    application = confirm(sign(supply(flat_offer(gas=supply is gas), kind="subentro")), "2026-02-11")
    if is_read:
        activation.record_opening(application, {Band.F0: Decimal(1200)}, day("2026-02-01"), None)
    contract = run(application, "2026-02-11").contract
    runs.bill_here(day("2026-02-01"), day("2026-03-05"))
    assert [each.reasons for each in Draft.objects.filter(state="parked")] == []
    assert contract.invoices.exists() or Draft.objects.filter(state="held").exists()
    assert [(each.read_on, each.f0) for each in contract.point.readings.all()] == is_read * [
        (day("2026-02-10"), 1200)
    ]


def test_a_deposit_is_announced_at_signing_and_asked_for_when_supply_starts():
    application = sign(gas(), payment="transfer")
    assert (application.security, application.security_due_on) == (90, None)
    run(confirm(application, "2026-03-01"), "2026-03-01")
    assert SecurityRequest.objects.get().invoice.total == 90


def test_a_business_s_security_is_a_check_before_supply_due_45_days_ahead():
    application = sign(gas("GAS-IMPRESA-INDICE"), party=FIRM, payment="transfer")
    assert application.security_due_on == day("2026-01-15")
    assert application.checks.filter(topic="security").exists()


@pytest.mark.parametrize(
    ("within", "on", "tell_by"),
    [(None, "2026-01-20", "2026-05-01"), (10, "2026-01-20", "2026-01-30"), (10, "2026-04-25", "2026-05-01")],
)
def test_a_revocation_stays_in_hand_until_its_letter_leaves(within, on, tell_by):
    GeneralTerms.objects.update(revocation_within_days=within)
    application = sign()
    with pytest.raises(Refusal, match="Only a failed check"):
        steps.revoke(application, day(on), None)
    fail(application)
    steps.revoke(application, day(on), None)
    revoked = fresh(application)
    assert (revoked.due_on, revoked.closed_on) == (day(tell_by), None)
    assert "Segnalato dal SII" in revoked.answer.html
    care_letters.mark_as_posted(revoked.answer, day(on))
    assert (fresh(application).due_on, fresh(application).closed_on) == (None, day(on))


def test_supplies_signed_together_go_their_own_ways():
    first, second = sign_all(light(), gas())
    fail(second)
    steps.revoke(second, SIGNED, None)
    assert run(confirm(first, "2026-03-01"), "2026-03-01").state == "active"
    assert fresh(second).state == "revoked"


def test_one_that_cannot_start_says_why_and_does_not_stop_the_others():
    first, second = (confirm(each, "2026-03-01") for each in sign_all(light(), gas()))
    Contract.objects.filter(pk=make_contract().pk).update(point=first.point)
    assert "still under contract" in run(first, "2026-03-01").standing
    assert fresh(second).state == "active"
    Contract.objects.filter(point=first.point).update(ends_on="2026-02-28")
    assert run(first, "2026-03-02").contract.starts_on == day("2026-03-01")


def test_a_check_that_fails_after_confirmation_stops_the_start():
    application = confirm(sign(), "2026-03-01")
    fail(application, "suspended")
    assert run(application, "2026-03-01").contract is None
