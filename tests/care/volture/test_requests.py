import json
from dataclasses import replace
from decimal import Decimal

import pytest

from billing.models import Mandate
from billing.services.service_requests.steps import open_request
from billing.services.volture import daily, handover, requests
from billing.services.volture.export import VOLTURE
from common.errors import Invalid, Refusal
from contracts.models import CareLetter, Contract, Customer, Ending, ServiceRequest, Voltura
from tests.billed import Billed, flat_offer
from tests.care.volture.moving import CARD, IBAN, NEWCOMER, again, ask, move_in
from tests.story import Story, day, make_contract

pytestmark = pytest.mark.django_db
TODAY = day("2026-03-02")


def letters():
    return list(
        CareLetter.objects.filter(kind__startswith="voltura").order_by("pk").values_list("kind", flat=True)
    )


def fees(voltura):
    return dict(voltura.contract.items.values_list("kind", "amount"))


def test_carrying_it_out_ends_one_contract_on_the_eve_and_starts_the_next():
    old, offer = make_contract(), flat_offer()
    voltura = move_in(
        old.point, TODAY, "2026-03-01", offer=offer, yearly_use=2000, iban=IBAN, f0=Decimal(5600)
    )

    old.refresh_from_db()
    new, reading = voltura.contract, old.point.readings.get()
    assert (voltura.state, old.ends_on, new.starts_on) == (
        "carried_out",
        day("2026-02-28"),
        day("2026-03-01"),
    )
    assert (new.offer, new.resident, new.customer.name) == (offer, True, "Noemi Arrivata")
    assert (reading.read_on, reading.kind, reading.f0) == (day("2026-02-28"), "self", 5600)
    assert Mandate.objects.get(customer=new.customer).iban == IBAN
    assert fees(voltura) == {"request_fee": 23}
    assert not old.items.exists()
    assert not new.security_requests.exists()
    assert letters() == ["voltura-done", "voltura-left"]


def test_gas_adds_the_distributors_38_euros_and_takes_the_newcomers_use():
    voltura = move_in(make_contract(gas=True, use_category="C2").point, TODAY, TODAY, withdrawal_class=3)
    assert fees(voltura) == {"request_fee": 23, "distributor_cost": 38}
    assert (again(voltura).point.use_category, again(voltura).point.withdrawal_class) == ("C3", 3)


def test_without_a_mandate_the_deposit_is_asked_for():
    voltura = move_in(make_contract().point, TODAY, TODAY)
    assert voltura.contract.security_requests.get().amount == Decimal("34.50")


def test_it_is_not_accepted_without_the_identity_copy_and_the_days_start_again_when_it_comes():
    voltura = ask(make_contract().point, TODAY, TODAY, card=None)
    assert voltura.answer_by == day("2026-03-11")
    with pytest.raises(Refusal, match="identity document is missing"):
        requests.accept(voltura, TODAY, None)

    requests.ask_for_documents(voltura, "Carta d’identità", TODAY, None)
    later = day("2026-03-17")
    with pytest.raises(Invalid, match="identity document is missing"):
        requests.add_documents(voltura, later, None, arrived_on=later)
    voltura = requests.add_documents(voltura, later, None, arrived_on=day("2026-03-16"), identity_copy=CARD)
    assert (voltura.state, voltura.answer_by) == ("received", day("2026-03-25"))
    assert requests.accept(voltura, later, None).state == "carried_out"


def test_a_later_date_is_carried_out_on_its_day_and_only_once():
    old = make_contract()
    voltura = move_in(old.point, TODAY, "2026-03-10")
    daily.bring_up_to_date(day("2026-03-09"))
    with pytest.raises(Refusal, match="takes effect on 10/03/2026"):
        handover.carry_out(voltura, day("2026-03-09"), None)
    assert old.point.contracts.get().ends_on is None

    daily.bring_up_to_date(day("2026-03-10"))
    daily.bring_up_to_date(day("2026-03-10"))
    assert fees(again(voltura)) == {"request_fee": 23}
    assert letters() == ["voltura-accepted", "voltura-leaving", "voltura-done", "voltura-left"]
    with pytest.raises(Refusal, match="can't be done now"):
        requests.accept(voltura, TODAY, None)


def test_withdrawing_an_accepted_one_tells_the_holder_and_frees_the_point():
    old = make_contract()
    requests.withdraw(move_in(old.point, TODAY, "2026-03-10"), "Non trasloca più", TODAY, None)
    daily.bring_up_to_date(day("2026-03-10"))
    assert old.point.contracts.get().ends_on is None
    assert letters()[2:] == ["voltura-called-off", "voltura-withdrawn"]
    assert requests.refuse(ask(old.point, TODAY, TODAY), "Titolo non valido", TODAY, None).closed_on == TODAY


def test_one_that_events_have_overtaken_waits_and_stops_no_other():
    overtaken, other = (move_in(make_contract().point, TODAY, "2026-03-10") for _ in range(2))
    Contract.objects.filter(pk=overtaken.old_contract_id).update(ends_on=day("2026-03-04"))
    daily.bring_up_to_date(day("2026-03-10"))
    assert (again(overtaken).state, again(other).state) == ("accepted", "carried_out")


@pytest.mark.parametrize(("due", "effective"), [("2026-03-01", "2026-01-10"), ("2026-03-02", "2026-03-01")])
def test_a_bill_is_in_arrears_from_the_day_after_it_is_due(due, effective):
    story = Story(TODAY)
    story.bill(due=due)
    assert move_in(story.contract.point, TODAY, "2026-03-01", occupied_on="2026-01-10").effective_on == day(
        effective
    )


def test_the_arrears_that_count_are_those_of_the_day_of_acceptance():
    story = Story(TODAY)
    story.bill()
    voltura = ask(story.contract.point, TODAY, "2026-03-01", occupied_on="2026-01-10")
    story.pay("100")
    assert again(voltura).effective_on == day("2026-01-10")
    daily.bring_up_to_date(TODAY)
    assert again(voltura).effective_on == day("2026-03-01")
    with pytest.raises(Refusal, match="has changed in the meantime"):
        requests.accept(voltura, TODAY, None, seen=day("2026-01-10"))
    assert requests.accept(voltura, TODAY, None).effective_on == day("2026-03-01")


@pytest.mark.parametrize(
    ("details", "field"),
    [
        ({"occupied_on": "2026-03-03"}, "wanted_on"),
        ({"signed_on": "2026-03-03"}, "signed_on"),
        ({"opened_on": "2026-03-03"}, "opened_on"),
        ({"title": "other"}, "title_details"),
        ({"f1": Decimal(5)}, "f0"),
        ({"f0": Decimal(5), "read_on": "2026-03-03"}, "read_on"),
    ],
)
def test_a_request_that_can_not_be_right_stores_nothing(details, field):
    with pytest.raises(Invalid) as refusal:
        ask(make_contract().point, TODAY, TODAY, **details)
    assert refusal.value.field == field
    assert (Voltura.objects.count(), Customer.objects.count()) == (0, 1)


def test_a_point_billed_here_needs_an_offer_that_suits():
    point = Billed().contract.point
    for offer in (None, flat_offer(gas=True)):
        with pytest.raises(Invalid) as refusal:
            ask(point, TODAY, TODAY, offer=offer, yearly_use=2000)
        assert refusal.value.field == "offer"


def test_a_point_has_one_voltura_at_a_time_and_never_to_its_own_holder():
    old = make_contract()
    with pytest.raises(Invalid, match="already holds"):
        ask(old.point, TODAY, TODAY, party=replace(NEWCOMER, tax_code=old.customer.tax_code))
    ask(old.point, TODAY, TODAY)
    with pytest.raises(Invalid, match="already in hand"):
        ask(old.point, TODAY, TODAY)


def test_the_old_holders_disconnection_is_withdrawn():
    old = make_contract()
    request = open_request(old, ServiceRequest.Kind.DISCONNECTION, TODAY, None)
    move_in(old.point, TODAY, TODAY)
    assert ServiceRequest.objects.get(pk=request.pk).state == ServiceRequest.State.WITHDRAWN


def test_a_supply_suspended_for_danger_does_not_change_hands():
    old = make_contract()
    Ending.objects.create(
        number="X", customer=old.customer, contract=old, opened_on=TODAY, kind="suspension", state="suspended"
    )
    with pytest.raises(Refusal, match="fraud or danger"):
        move_in(old.point, TODAY, TODAY)


def test_neither_letter_names_the_other_customer_or_the_debt():
    story = Story(TODAY)
    story.bill("123.45")
    move_in(story.contract.point, TODAY, "2026-03-01", occupied_on="2026-01-10")
    done, left = (CareLetter.objects.get(kind=f"voltura-{kind}").html for kind in ("done", "left"))
    assert "i consumi dal 10/01/2026 sono a suo carico" in done
    assert story.contract.customer.name not in done
    assert "123,45" not in done
    assert "09/01/2026" in left
    assert NEWCOMER.name not in left


def test_the_export_has_the_point_the_state_and_the_date():
    point = move_in(make_contract().point, TODAY, "2026-03-10").point
    (row,) = json.loads(VOLTURE.write("json", TODAY))
    assert (row["supply_point"], row["state"], row["effective_on"]) == (point.code, "accepted", "2026-03-10")
    assert (row["answered_on"], row["fees"]) == (None, "23.00")
