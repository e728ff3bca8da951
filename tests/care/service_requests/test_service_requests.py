from decimal import Decimal

import pytest
from django.urls import reverse

from billing.models import Item
from billing.services.service_requests import daily, indemnities, outcomes, sending, steps
from billing.services.service_requests.outcomes import Report
from billing.signals import request_concluded
from common.errors import Refusal
from contracts.models import CareLetter, Contract, ServiceRequest
from contracts.rules.bands import Band
from tests.billed import Billed, amounts, stretch_tariffs
from tests.story import day, make_contract

pytestmark = pytest.mark.django_db

TODAY, LATER = day("2026-01-12"), day("2026-02-10")


def sent(contract, kind, **details):
    request = steps.open_request(contract, kind, TODAY, None, **details)
    sending.send(contract.point.distributor, TODAY, None)
    return ServiceRequest.objects.get(pk=request.pk)


def done(request, on, **details):
    return outcomes.record_done(request, Report(day(on), **details), LATER, None)


def charged():
    return list(Item.objects.order_by("pk").values_list("kind", "amount"))


def letter():
    return " ".join(CareLetter.objects.latest("pk").html.split())


def billed_here():
    stretch_tariffs()
    story = Billed(starts="2026-01-01")
    story.read("2025-12-31", 0)
    return story


def test_each_distributor_gets_its_own_file_once_and_the_fee_is_charged_as_it_leaves():
    light, gas = make_contract(), make_contract(gas=True)
    steps.open_request(light, "power_change", TODAY, None, power_kw=Decimal("4.5"), note="=citofono")
    steps.open_request(light, "meter_check", TODAY, None)
    steps.open_request(gas, "disconnection", TODAY, None)
    assert [each.waiting for each in sending.distributors_waited_for()] == [1, 2]
    assert charged() == []

    table = sending.send(light.point.distributor, TODAY, None).read().decode()
    assert ("variazione_potenza" in table, "4,5" in table) == (True, True)
    assert (gas.point.code in table, ";=citofono" in table) == (False, False)
    assert charged() == [("request_fee", 23)]
    with pytest.raises(Refusal, match="No request can leave"):
        sending.send(light.point.distributor, TODAY, None)


@pytest.mark.parametrize(
    ("contract", "kind", "details", "why"),
    [
        ({}, "meter_check", {}, "already asks"),
        ({}, "disconnection", {"wanted_on": day("2026-01-11")}, "in the past"),
        ({}, "power_change", {"power_kw": Decimal(3)}, "must differ"),
        ({"gas": True}, "power_change", {"power_kw": Decimal(6)}, "gas point"),
    ],
)
def test_what_cannot_be_asked_for(contract, kind, details, why):
    contract = make_contract(**contract)
    steps.open_request(contract, "meter_check", TODAY, None)
    with pytest.raises(Refusal, match=why):
        steps.open_request(contract, kind, TODAY, None, **details)


def test_one_withdrawn_before_it_leaves_costs_nothing():
    request = steps.withdraw(steps.open_request(make_contract(), "disconnection", TODAY, None), TODAY, None)
    assert (request.closed_on, charged(), sending.waiting().exists()) == (TODAY, [], False)


def test_a_newcomer_on_the_point_revokes_a_disconnection_that_has_left():
    old = make_contract()
    request = sent(old, "disconnection")
    Contract.objects.filter(pk=old.pk).update(ends_on=day("2026-01-31"))
    daily.bring_up_to_date(TODAY)
    assert not sending.waiting().exists()

    Contract.objects.create(
        customer=make_contract().customer, point=old.point, terms=old.terms, starts_on=day("2026-02-01")
    )
    daily.bring_up_to_date(TODAY)
    assert f"{request.number}/R;revoca" in sending.send(old.point.distributor, TODAY, None).read().decode()
    assert (ServiceRequest.objects.get().closed_on, charged()) == (TODAY, [("request_fee", 23)])
    with pytest.raises(Refusal, match="Another contract follows"):
        steps.open_request(old, "disconnection", TODAY, None)


@pytest.mark.parametrize("on", ["2026-01-11", "2026-02-11"])
def test_the_work_is_dated_between_the_sending_and_today(on):
    with pytest.raises(Refusal, match="must be between"):
        done(sent(make_contract(), "reactivation"), on)


def test_a_change_of_power_is_dated_charged_and_told_once():
    request = sent(make_contract(), "power_change", power_kw=Decimal(6))
    point = done(request, "2026-01-20", cost=Decimal("61.26")).contract.point
    change = point.power_changes.get()
    assert (change.effective_on, change.old_power_kw, change.old_available_kw) == (
        day("2026-01-20"),
        3,
        Decimal("3.3"),
    )
    assert (point.power_kw, point.available_kw) == (6, Decimal("6.6"))
    assert charged() == [("request_fee", 23), ("distributor_cost", Decimal("61.26"))]
    assert "da 3 a 6 kW" in letter()
    with pytest.raises(Refusal, match="can't be done now"):
        done(request, "2026-01-20")


def test_days_already_billed_keep_the_old_power():
    story = billed_here()
    story.read("2026-01-31", 200)
    request = sent(story.contract, "power_change", power_kw=Decimal(6))
    story.bill("2026-01")
    assert done(request, "2026-01-20").power_change.effective_on == day("2026-02-01")


def test_a_disconnection_takes_the_final_reading_and_leads_to_the_closing_bill():
    story = billed_here()
    request = sent(story.contract, "disconnection")
    with pytest.raises(Refusal, match="final reading"):
        done(request, "2026-01-20")
    done(request, "2026-01-20", dials={Band.F0: Decimal(130)})
    bill = story.bill("2026-01", LATER)
    assert (bill.kind, bill.last, bill.content.consumption) == ("closing", day("2026-01-20"), 130)
    assert amounts(bill, "distributore") == [23]


def test_a_sound_meter_closes_the_check_and_may_cost_the_distributor_s_charge():
    request = done(sent(make_contract(), "meter_check"), "2026-01-12", finding="sound", cost=Decimal(50))
    assert (request.closed_on, charged()) == (LATER, [("distributor_cost", 50)])


def test_a_faulty_meter_costs_nothing_and_stays_open_until_it_is_seen_to():
    request = sent(make_contract(), "meter_check")
    with pytest.raises(Refusal, match="does not pay"):
        done(request, LATER, finding="faulty", cost=Decimal(50))
    assert done(request, LATER, finding="faulty").awaits_correction
    outcomes.close_after_correction(request, "sostituito", LATER, None)
    assert (ServiceRequest.objects.get().closed_on, charged()) == (LATER, [])


def test_one_that_is_not_feasible_changes_nothing_and_is_announced():
    heard = []

    def listen(request, **kwargs):
        heard.append(request.state)

    request_concluded.connect(listen)
    request = outcomes.record_not_feasible(sent(make_contract(), "disconnection"), "Assente", LATER, None)
    request_concluded.disconnect(listen)
    assert (heard, request.contract.ends_on, "Assente" in letter()) == (["not_feasible"], None, True)


def test_a_distributor_s_indemnity_is_35_euros_once_for_each_month():
    contract = make_contract()
    for on in ("2025-12-31", "2026-01-01"):
        item = indemnities.pass_on(contract, "missed_reading", day(on), TODAY, None)
        assert (item.amount, item.bears_vat) == (-35, False)
    with pytest.raises(Refusal, match="already been passed on"):
        indemnities.pass_on(contract, "missed_reading", TODAY, TODAY, None)
    with pytest.raises(Refusal, match="has not ended"):
        indemnities.pass_on(contract, "late_closing_data", TODAY, TODAY, None)


def test_an_operator_takes_a_disconnection_from_the_call_to_its_outcome(as_role, set_today):
    contract, client = make_contract(gas=True), as_role("operator")
    set_today(TODAY)
    form = reverse("admin:contracts_contract_service-request", args=[contract.pk])
    client.post(form, {"kind": "fraud_suspension"})
    assert not ServiceRequest.objects.exists()
    assert client.post(form, {"kind": "disconnection"}).status_code == 200  # that takes a withdrawal
    Contract.objects.update(ends_on=day("2026-02-10"))
    assert "23,00" in client.get(form).text
    assert (
        "runs until 10/02/2026"
        in client.post(form, {"kind": "disconnection", "wanted_on": "2026-02-09"}).text
    )
    page = client.post(form, {"kind": "disconnection"}).url
    assert "Service requests to send" in client.get("/admin/").text

    send = reverse("admin:contracts_servicerequest_send")
    assert (
        "DIS-2026-000001.csv"
        in client.post(send, {"distributor": contract.point.distributor_id}, follow=True).text
    )
    request, file = ServiceRequest.objects.get(), reverse("admin:contracts_servicerequest_file")
    assert b"disattivazione" in b"".join(client.get(file, {"id": request.file_id}))
    assert client.get(file, {"id": "x"}).status_code == 404

    outcome = {"done_on": "2026-01-12", "dials_F0": "1234", "cost": "30"}
    client.post(reverse("admin:contracts_servicerequest_done", args=[request.pk]), outcome)
    assert "done on 12/01/2026" in client.get(page).text
    assert (Contract.objects.get().ends_on, contract.point.readings.get().f0) == (TODAY, 1234)
