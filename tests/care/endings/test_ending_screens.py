import pytest
from django.urls import reverse

from contracts.models import Ending
from tests.billed import Billed
from tests.care.endings.story import TODAY, approved, ends_on, items, large, leave, now, on_a_fixed_price, run
from tests.story import make_contract


@pytest.fixture(autouse=True)
def office(manager, set_today):
    set_today(TODAY)


def on_contract(contract, name):
    return reverse(f"admin:contracts_contract_{name}", args=[contract.pk])


def on_ending(ending, name="change"):
    return reverse(f"admin:contracts_ending_{name}", args=[ending.pk])


def test_an_operator_sees_the_date_and_the_cost_before_recording_anything(as_role):
    client, home = as_role("operator"), on_a_fixed_price()
    url = on_contract(home, "withdrawal")
    page = client.get(url).text
    assert "28/02/2026" in page
    assert "up to 150,00" in page

    # June at its own price: 920 kWh at 2 cents, and 300 at 5.
    prices = {"at_signing": "0,12", "at_exit": "0,1", "at_signing_202606": "0,15"}
    assert "33,40" in client.post(url, prices | {"preview": ""}).text
    assert "where these prices come from" in client.post(url, prices).text
    assert "or equal to 5" in client.post(url, prices | {"at_exit": "100"}).text
    assert (Ending.objects.exists(), ends_on(home)) == (False, None)

    assert "33,40" in client.post(url, prices | {"source": "<b>Curva</b>"}, follow=True).text
    ending = Ending.objects.get()
    assert "<b>Curva" not in client.get(on_ending(ending)).text
    assert client.get(url).url == on_ending(ending)


@pytest.mark.parametrize(
    "query",
    [
        "word_on=03/02/2026",
        "word_on=ieri",
        "last_day=31/12/9999",
        "word_on=01/01/0001",
        "kind=cause",
        "last_day=01/01/2020",
        "kind=closure&last_day=01/02/2026",
    ],
)
def test_a_bad_question_gets_no_answer_and_records_nothing(as_role, query):
    client, url = as_role("operator"), f"{on_contract(make_contract(), 'withdrawal')}?{query}"
    assert 'id="answer"' not in client.get(url).text
    assert client.post(url).status_code == 200
    assert not Ending.objects.exists()


def test_the_penalty_is_shown_with_its_working(as_role):
    client, url = as_role("operator"), f"{on_contract(large(), 'withdrawal')}?last_day=31/10/2026"
    assert "9.000,00" in client.get(url).text
    assert "Confirm that the customer leaves" in client.post(url).text
    assert "9.000,00" in client.post(url, {"accepts_early": "on"}, follow=True).text


def test_a_fee_left_for_later_has_a_tile_that_leads_to_it(as_role):
    client, ending = as_role("operator"), leave(on_a_fixed_price().contract)
    assert "?waits=fee" in client.get("/admin/").text
    assert ending.number in client.get(reverse("admin:contracts_ending_changelist") + "?waits=fee").text
    prices = {"at_signing": "0,12", "at_exit": "0,1", "source": "Curva"}
    assert "24,40" in client.post(on_ending(ending, "exit-fee"), prices, follow=True).text
    assert "?waits=fee" not in client.get("/admin/").text


def test_only_a_manager_approves_a_termination_or_takes_an_approved_one_back(as_role):
    data = {"ground": "no_guarantee", "reason": "Garanzia mai prestata"}
    as_role("operator").post(on_contract(make_contract(), "termination"), data)
    ending = Ending.objects.get()
    assert as_role("credit").post(on_ending(ending, "approve")).status_code == 403
    assert "?waits=approval" in as_role("manager").get("/admin/").text
    as_role("manager").post(on_ending(ending, "approve"))
    assert as_role("operator").post(on_ending(ending, "take-back"), {"reason": "x"}).status_code == 403
    as_role("manager").post(on_ending(ending, "revoke"), {"reason": "Garanzia arrivata"})
    assert now(ending).state == "taken_back"


def test_a_manager_passes_on_balancing_costs_and_waives_them(as_role):
    client, contract = as_role("manager"), make_contract(gas=True)
    ending = leave(contract)
    run("2026-02-28")
    figures = {"smc_202602": "200", "imbalance_202602": "0,45", "psv_202602": "0,4", "source": "Prova"}
    assert "10,00" in client.post(on_ending(ending, "balancing"), figures, follow=True).text
    client.post(on_ending(ending, "waive"), {"kind": "balancing", "reason": "Importo minimo"})
    assert items(contract) == [("balancing", "10.00"), ("balancing", "-10.00")]


def test_a_manager_sees_the_rebuilt_use_before_storing_it(as_role, manager):
    client, ending = as_role("manager"), approved(Billed().contract, "suspension", manager, "fraud")
    data = {
        "first": "01/01/2026",
        "last": "31/01/2026",
        "method": "distributor",
        "figure": "777",
        "source": "V",
    }
    assert "777,0" in client.post(on_ending(ending, "rebuild"), data | {"preview": ""}).text
    assert not ending.reconstructions.exists()
    assert "777,0" in client.post(on_ending(ending, "rebuild"), data, follow=True).text
