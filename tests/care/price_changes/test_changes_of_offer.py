import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse

from billing.services.price_changes import campaigns, facts, one_contract, rights
from common.errors import Invalid, Refusal
from contracts.models import CareLetter, Offer, PriceChange
from tests.billed import Billed, flat_offer
from tests.care.price_changes.helpers import exported, indemnities, post, run, states, with_sheet
from tests.story import day

pytestmark = pytest.mark.django_db

TODAY, JULY = day("2026-03-21"), day("2026-07-01")


def imposed(on=JULY, **point):
    home = Billed(point={"reducible": False} | point)
    return home, one_contract.impose(home.contract, flat_offer(price="0.2"), on, "Costi <b>", TODAY)


@pytest.mark.parametrize(
    ("voltage", "too_soon", "first"), [("BT", "2026-06-30", "2026-07-01"), ("MT", "2026-04-26", "2026-04-27")]
)
def test_a_unilateral_change_is_refused_a_day_too_soon(voltage, too_soon, first):
    with pytest.raises(Invalid, match=f"{day(first):%d/%m/%Y}"):
        imposed(day(too_soon), voltage=voltage)
    imposed(day(first), voltage=voltage)
    html = CareLetter.objects.get().html
    assert ("recedere senza oneri" in html, "Costi &lt;b&gt;" in html) == (True, True)


def test_a_unilateral_change_waits_for_its_letter_and_then_for_the_whole_notice():
    home, change = imposed()
    assert rights.prices_on(home.contract, JULY).offer == change.old_offer
    run("2026-03-22")
    post("2026-03-22")
    run("2026-08-01")
    assert (exported(), indemnities()) == ([("2026-03-22", "2026-08-01", True)], [])
    assert home.contract.offer == change.new_offer


def test_one_whose_letter_never_left_never_applies():
    home, change = imposed()
    run(JULY)
    post("2026-07-02")
    assert (states(), home.contract.offer, indemnities()) == (["lapsed"], change.old_offer, [])


def test_a_change_can_be_withdrawn_until_its_eve_and_the_right_to_leave_goes_with_it():
    home, _change = imposed()
    post(TODAY)
    with pytest.raises(Refusal):
        one_contract.withdraw(PriceChange.objects.all(), "Errore", JULY)
    one_contract.withdraw(PriceChange.objects.all(), "Errore", day("2026-06-30"))
    with pytest.raises(Refusal):
        one_contract.withdraw(PriceChange.objects.all(), "Errore", day("2026-06-30"))
    run(JULY)

    assert (states(), CareLetter.objects.latest("pk").kind) == (["withdrawn"], "price-called-off")
    exits = [rights.free_exit(home.contract, day(on)) for on in ("2026-03-20", "2026-04-10", "2026-06-30")]
    assert exits == [None, day("2026-05-10"), None]


def test_a_customers_own_choice_replaces_our_change_but_not_another_of_theirs():
    home, _change = imposed()
    wanted = flat_offer()
    one_contract.move(home.contract, wanted, day("2026-04-01"), TODAY)
    with pytest.raises(Refusal, match="under way"):
        one_contract.move(home.contract, wanted, day("2026-04-01"), TODAY)
    assert (states(), len(exported())) == (["withdrawn", "announced"], 1)


def test_a_move_is_refused_to_an_offer_or_a_day_that_does_not_fit():
    home = Billed(ends_on=day("2026-05-31"))
    for offer, on, words in [
        (home.contract.offer, "2026-04-01", "already"),
        (Offer.objects.filter(code="GAS-CASA-INDICE").get(), "2026-04-01", "not for|not on sale"),
        (flat_offer(), "2026-06-01", "ends on"),
        (flat_offer(), "2016-04-01", "months ago"),
    ]:
        with pytest.raises(Invalid, match=words):
            one_contract.move(home.contract, offer, day(on), TODAY)


def test_a_dated_offer_can_no_longer_be_edited_by_hand():
    home = Billed()
    change = one_contract.move(home.contract, flat_offer(), TODAY, TODAY)
    contract = home.contract
    contract.clean()
    contract.offer = change.old_offer
    with pytest.raises(ValidationError, match=change.number):
        contract.clean()


def test_a_long_campaign_is_finished_by_the_daily_task(monkeypatch):
    monkeypatch.setattr(facts, "CHUNK", 2)
    monkeypatch.setattr(campaigns, "CHUNKS_ON_THE_SPOT", 1)
    old = flat_offer()
    for _each in range(3):
        Billed(old)
    campaigns.launch(campaigns.Selection(old_offer=old, into=flat_offer(), reason="Costi"), 3, TODAY)
    assert len(states()) == 2
    run("2026-03-22", "2026-03-22")
    assert len(states()) == 3


def test_a_manager_previews_confirms_and_withdraws_a_change_for_many(as_role, set_today):
    set_today(TODAY)
    old, manager = flat_offer(), as_role("manager")
    (
        Billed(old),
        Billed(old, point={"voltage": "MT", "reducible": False}),
        Billed(old, customer={"kind": "business"}),
        Billed(),
    )
    url = reverse("admin:contracts_pricechange_campaign")
    form = {"old_offer": old.pk, "into": flat_offer().pk, "reason": "Costi", "effective_on": "2026-05-01"}

    preview = manager.post(url, form).context
    assert [(each["count"], each["day"]) for each in preview["groups"]] == [(1, JULY), (1, day("2026-05-01"))]
    assert manager.post(url, form | {"specimen": "small"})["Content-Type"] == "application/pdf"
    assert b"since the preview" in manager.post(url, form | {"confirm": "3"}).content
    assert (preview["left_out"], states()) == (1, [])

    assert [manager.post(url, form | {"confirm": "2"}).status_code for _click in range(2)] == [302, 200]
    first = PriceChange.objects.earliest("pk")
    page = manager.get(reverse("admin:contracts_pricechange_change", args=[first.pk]))
    assert page.context["free_exit"] == day("2026-04-21")
    manager.post(reverse("admin:contracts_pricechange_withdraw-all", args=[first.pk]), {"reason": "Errore"})
    assert states() == ["withdrawn"] * 2


def test_an_operator_takes_back_a_customers_move_and_not_a_managers_change(as_role, set_today):
    set_today(TODAY)
    operator, (_home, ours), other = as_role("operator"), imposed(), Billed()
    form = {"into": ours.new_offer_id, "effective_on": "2026-04-01"}
    operator.post(reverse("admin:contracts_contract_change-offer", args=[other.pk]), form)
    for change in PriceChange.objects.all():
        operator.post(reverse("admin:contracts_pricechange_call-off", args=[change.pk]), {"reason": "No"})
    assert states() == ["waiting", "withdrawn"]


def test_a_manager_chooses_what_an_offer_renews_into(as_role):
    manager, new = as_role("manager"), with_sheet(flat_offer(gas=True))
    old = Offer.objects.get(code="GAS-CASA-INDICE")
    url = reverse("admin:contracts_offer_renewal", args=[old.pk])

    assert b"move to Prova v1" in manager.post(url, {"into": new.pk}, follow=True).content
    assert manager.get(url).context["form"]["into"].value() == new.pk
    assert b"12 months more" in manager.post(url, {"into": ""}, follow=True).content
