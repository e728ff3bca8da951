from decimal import Decimal as D

import pytest

from billing.rules.metering.rebuilding import Method
from billing.services.endings import fraud, measures
from common.errors import Refusal
from contracts.models import ServiceRequest
from contracts.rules.offer import Charge
from contracts.services.records import save_record
from dunning.services.grounds import check_arrears
from tests.billed import Billed, amounts, flat_offer, stretch_tariffs
from tests.care.endings.story import TODAY, approved, conclude, ends_on, large, letters, now, post_letter, run
from tests.story import Story, day, make_contract


def test_the_sellers_notice_runs_only_once_its_letter_has_left(manager):
    contract = large()
    ending = approved(contract, "seller", manager)
    assert (str(ending.last_day), ends_on(contract), ending.letter.channel) == (
        "2026-05-31",
        None,
        "registered",
    )
    with pytest.raises(Refusal, match="no period runs until the letter has left"):
        measures.approve(ending, TODAY, manager)
    post_letter(ending, "2026-02-24")
    assert ends_on(contract) == "2026-06-30"
    assert "30/06/2026" in letters(ending)[-1].html


def test_the_seller_cannot_shorten_the_notice(manager):
    with pytest.raises(Refusal, match="31/08/2026"):
        approved(make_contract(), "seller", manager, last_day=day("2026-08-30"))


def test_a_termination_ends_the_contract_and_asks_nothing_of_the_distributor(manager):
    contract = make_contract(disconnectable=False)
    ending = approved(contract, "cause", manager, "false_statements")
    post_letter(ending, TODAY)
    run("2026-03-01")
    assert (ends_on(contract), now(ending).state) == ("2026-02-28", "done")
    assert "1456" in ending.letter.title
    assert not ServiceRequest.objects.exists()


def propose_for_arrears(story, today):
    return measures.propose(
        story.contract, "cause", "Non paga", day(today), None, ground="unpaid", check_arrears=check_arrears
    )


def test_unpaid_bills_are_no_shorter_way_than_the_dunning_case(manager):
    story = Story()
    with pytest.raises(Refusal, match="formal notice"):
        approved(story.contract, "cause", manager, "unpaid")
    story.notified()
    # 25 days from 2 February end on Friday the 27th.
    with pytest.raises(Refusal, match="formal notice"):
        propose_for_arrears(story, "2026-03-01")
    ending = measures.approve(
        propose_for_arrears(story, "2026-03-02"), day("2026-03-02"), manager, check_arrears
    )
    assert story.letters("notice").get().number in ending.letter.html


@pytest.mark.parametrize("event", [lambda s: s.pay(100), lambda s: s.hold("complaint"), lambda s: s.run()])
def test_a_payment_a_complaint_or_a_request_stops_the_approval(manager, event):
    story = Story().notified().on("2026-03-02")
    ending = propose_for_arrears(story, story.today)
    event(story)
    with pytest.raises(Refusal):
        measures.approve(ending, story.today, manager, check_arrears)
    assert letters(ending) == []


def test_a_suspension_for_fraud_goes_out_on_approval_and_ends_with_reactivation(manager):
    contract = make_contract()
    ending = measures.propose(contract, "suspension", "Magnete", TODAY, None, ground="fraud")
    assert not ServiceRequest.objects.exists()
    measures.approve(ending, TODAY, manager)
    assert letters(ending) == []
    conclude(ending, "2026-02-04")
    assert "04/02/2026" in letters(ending)[0].html
    measures.reactivate(ending, "Contatore sostituito", day("2026-02-09"), manager)
    conclude(ending, "2026-02-10", done=False)
    assert now(ending).state == "suspended"
    measures.reactivate(ending, "Di nuovo", day("2026-02-11"), manager)
    conclude(ending, "2026-02-12")
    assert (now(ending).state, ends_on(contract)) == ("done", None)


def test_a_protected_point_is_never_suspended_and_arrears_are_no_ground(manager):
    with pytest.raises(Refusal, match="can't be disconnected"):
        approved(make_contract(disconnectable=False), "suspension", manager, "danger")
    with pytest.raises(Refusal, match="not a ground"):
        approved(make_contract(), "suspension", manager, "unpaid")

    contract = make_contract()
    ending = approved(contract, "suspension", manager, "fraud")
    contract.point.disconnectable = False
    save_record(contract.point, TODAY)
    assert (now(ending).state, now(ending).request.state) == ("lapsed", "withdrawn")


@pytest.fixture
def tampered(manager):
    """10 kWh a day in January and February, and then 100 kWh in all of March."""
    stretch_tariffs()
    home = Billed(starts="2026-01-01", yearly_use=7300)
    for on, dial in (("2025-12-31", 0), ("2026-02-28", 590), ("2026-03-31", 690), ("2026-04-30", 990)):
        home.read(on, dial)
    return home, approved(home.contract, "suspension", manager, "fraud", "2026-04-10")


MARCH = day("2026-03-01"), day("2026-03-31")


def test_each_method_rebuilds_the_months(tampered):
    _, ending = tampered

    def total(method, figure=None, days=MARCH):
        return fraud.work_out(ending, *days, method, figure and D(figure), day("2026-04-10")).total

    assert total(Method.METER_ERROR, 75) == 400
    assert total(Method.HISTORY) == 310
    assert total(Method.DECLARED) == 620
    assert total(Method.DISTRIBUTOR, 1001, (day("2026-01-20"), MARCH[1])) == 1001
    with pytest.raises(Refusal, match="no more than the 100"):
        total(Method.DISTRIBUTOR, 100)
    with pytest.raises(Refusal, match="under 100"):
        total(Method.METER_ERROR, 100)
    with pytest.raises(Refusal, match="missing"):
        total(Method.HISTORY, days=(day("2026-01-01"), MARCH[1]))
    with pytest.raises(Refusal, match="must be over"):
        total(Method.DECLARED, days=(MARCH[0], day("2026-04-10")))


def test_use_that_is_billed_elsewhere_is_not_rebuilt_without_its_readings(manager):
    ending = approved(large(), "suspension", manager, "fraud")
    with pytest.raises(Refusal, match="first enter the readings"):
        fraud.work_out(ending, day("2026-01-01"), day("2026-01-31"), Method.DISTRIBUTOR, D(99_000), TODAY)


def test_rebuilt_use_is_settled_with_its_taxes_and_given_back_if_cancelled(tampered):
    home, ending = tampered
    home.bill("2026-03")
    fraud.rebuild(ending, *MARCH, Method.METER_ERROR, D(75), "Verbale 7", day("2026-04-10"), None)
    with pytest.raises(Refusal, match="already rebuilt"):
        fraud.rebuild(ending, *MARCH, Method.DECLARED, None, "Verbale 7", day("2026-04-10"), None)

    bill = home.bill("2026-04")
    settled = [each for each in bill.content.entries if each.is_settlement]
    assert [(each.difference, each.is_settlement) for each in bill.content.months] == [
        (300, True),
        (300, False),
    ]
    assert amounts(bill, "Energia")[0] == 30
    march = bill.content.months[0]
    assert ([each.basis for each in march.pieces], march.is_estimated) == (["rebuilt"], False)
    assert {"sale", "network", "system", "excise"} <= {each.group for each in settled}
    assert all(each.vat_rate == D("0.10") for each in settled)

    fraud.cancel(ending, "Verbale annullato", day("2026-05-10"), None)
    assert home.bill("2026-05").content.months[0].difference == -300


def test_paying_the_arrears_does_not_bring_back_a_supply_that_is_cut_for_danger(manager):
    story = Story().suspended()
    ending = approved(story.contract, "suspension", manager, "danger", today="2026-03-20")
    conclude(ending, "2026-03-20")
    story.on("2026-03-23").pay(100)
    assert (story.why[0], story.breaches) == ("cut_otherwise", [])
    with pytest.raises(Refusal, match="No request can leave"):
        story.hand_over()

    measures.reactivate(ending, "Impianto a norma", story.today, manager)
    assert [each.kind for each in story.hand_over().requests.all()] == ["reactivation"]


def test_a_protection_frees_at_once_the_reactivation_that_a_suspension_for_danger_held(manager):
    story = Story().suspended()
    approved(story.contract, "suspension", manager, "danger", today="2026-03-20")
    story.on("2026-03-23").pay(100)
    assert story.case.status == "blocked"
    story.change(story.contract.point, disconnectable=False, protection="life_support")
    assert story.case.status == "waiting"


def test_premiums_are_not_clawed_back_when_it_is_the_seller_who_ends_the_contract(manager):
    stretch_tariffs()
    charges = (
        Charge(label="Energia", price=D("0.1")),
        Charge(label="Premio", price=D("-0.01"), is_premium=True),
    )
    offer = flat_offer(*charges, clawback_months=12)
    town = Billed(offer, starts="2026-01-01", yearly_use=3650, point={"is_public_lighting": True})
    town.bill("2026-01")
    post_letter(approved(town.contract, "seller", manager), "2026-02-02")
    last = town.bill("2026-08")
    assert (last.kind, amounts(last, "Recupero")) == ("closing", [])
