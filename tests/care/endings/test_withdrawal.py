from datetime import UTC, datetime
from decimal import Decimal as D

import pytest

from billing.services.endings import charges, course, measures, quote
from billing.services.price_changes import one_contract
from common.errors import Refusal
from contracts.models import CareLetter, Contract, Ending, IndexValue
from contracts.rules.bands import Band
from contracts.rules.exit_fee import BalancingMonth
from contracts.rules.market import Index
from contracts.services import care_letters, indices
from tests.billed import flat_offer, stretch_tariffs
from tests.care.endings.story import (
    SPRING,
    TODAY,
    approved,
    conclude,
    ends_on,
    forwards,
    items,
    large,
    leave,
    letters,
    now,
    on_a_fixed_price,
    post_letter,
    run,
)
from tests.story import day, make_contract

pytestmark = pytest.mark.usefixtures("manager")


def test_the_exit_fee_waits_for_the_closing_bill_and_is_charged_once():
    stretch_tariffs()
    home = on_a_fixed_price()
    ending = leave(home.contract, forwards=forwards())
    assert ends_on(home) == "2026-02-28"
    # March to June are 122 days: 1,220 kWh at 2 cents.
    assert "24,40" in letters(ending)[0].html
    run("2026-02-27")
    home.bill("2026-01")
    assert items(home) == []

    run("2026-02-28")
    run("2026-03-01")
    assert (now(ending).state, items(home)) == ("ended", [("exit_fee", "24.40")])
    bill = home.bill("2026-02")
    assert (bill.kind, bill.items.get().amount) == ("closing", D("24.40"))
    run("2026-03-06")
    assert now(ending).closed_on == day("2026-03-06")


def test_a_fee_that_cannot_be_shown_is_not_charged_until_it_is_worked_out():
    home = on_a_fixed_price()
    ending = leave(home.contract)
    run("2026-03-01")
    assert "150,00" in letters(ending)[0].html
    assert items(home) == []

    with pytest.raises(Refusal, match="every month"):
        charges.price_exit_fee(ending, {SPRING[0]: D(1)}, forwards().at_exit, "x", day("2026-03-02"), None)
    with pytest.raises(Refusal, match="where these prices"):
        charges.price_exit_fee(ending, **vars(forwards(source=" ")), today=day("2026-03-02"), author=None)
    charges.price_exit_fee(ending, **vars(forwards("0.5")), today=day("2026-03-02"), author=None)
    assert items(home) == [("exit_fee", "150.00")]
    with pytest.raises(Refusal, match="No exit fee is waiting"):
        charges.price_exit_fee(ending, **vars(forwards()), today=day("2026-03-02"), author=None)


def test_the_forwards_on_file_at_signing_are_offered_only_if_that_day_is_known():
    def publish(value):
        indices.set_values(
            Index.PUN, SPRING[0], SPRING[-1], {Band.F0: D(value)}, is_forward=True, origin="prova"
        )

    publish("0.13")
    IndexValue.history.update(history_date=datetime(2025, 11, 20, tzinfo=UTC))
    publish("0.10")
    IndexValue.history.filter(value=D("0.10")).update(history_date=datetime(2026, 1, 20, tzinfo=UTC))
    contract = on_a_fixed_price().contract
    fee = quote.quote(contract, TODAY, None, TODAY, is_switch=True).fee
    assert (fee.months[0].at_signing, fee.months[0].at_exit, fee.amount) == (None, D("0.10"), None)

    contract.application = Contract.application.related.related_model(signed_on=day("2025-11-25"))
    assert quote.quote(contract, TODAY, None, TODAY, is_switch=True).fee.amount == D("36.60")


def test_only_households_and_small_firms_pay_an_exit_fee():
    def has_fee(**customer):
        contract = on_a_fixed_price(customer=customer).contract
        return bool(quote.quote(contract, TODAY, None, TODAY, is_switch=True).fee)

    assert has_fee(kind="business", small_firm=True)
    assert not has_fee(kind="business")
    assert not has_fee(kind="condominium")


def test_a_unilateral_change_frees_the_customer_of_the_fee():
    home = on_a_fixed_price()
    change = one_contract.impose(home.contract, flat_offer(price="0.2"), day("2026-06-01"), "Costi", TODAY)
    care_letters.mark_as_posted(CareLetter.objects.about(change).get(), TODAY)
    assert not leave(home.contract, forwards=forwards()).charges.exists()


def test_a_waiver_before_the_end_charges_nothing_and_after_it_gives_it_back(manager):
    early, late = on_a_fixed_price(), on_a_fixed_price()
    endings = [leave(each.contract, forwards=forwards()) for each in (early, late)]
    charges.waive(endings[0], "exit_fee", "Cliente storico", TODAY, manager)
    run("2026-03-01")
    charges.waive(endings[1], "exit_fee", "Cliente storico", day("2026-03-02"), manager)
    assert items(early) == []
    assert items(late) == [("exit_fee", "24.40"), ("exit_fee", "-24.40")]
    with pytest.raises(Refusal, match="no such charge"):
        charges.waive(endings[1], "exit_fee", "Ancora", day("2026-03-02"), manager)


def test_leaving_early_must_be_confirmed_and_costs_the_missing_months():
    contract = large()
    with pytest.raises(Refusal, match="runs through 02/02/2027"):
        leave(contract, last_day=day("2026-10-31"))
    ending = leave(contract, until="2026-10-31")
    run("2026-10-31")
    # 240,000 kWh a year at 15 cents, for November, December and January.
    assert items(contract) == [("penalty", "9000.00")]
    assert now(ending).state == "done"


def test_a_small_firm_leaves_its_electricity_early_for_nothing():
    assert not leave(large(small_firm=True), until="2026-03-31").charges.exists()


def test_a_withdrawal_is_recorded_once_and_can_be_taken_back_before_its_last_day():
    contract = make_contract()
    ending = leave(contract)
    with pytest.raises(Refusal, match="already recorded"):
        leave(contract)
    with pytest.raises(Refusal, match="has ended"):
        measures.take_back(ending, "Resta", day("2026-03-01"), None)
    measures.take_back(ending, "Resta", day("2026-02-27"), None)
    assert ends_on(contract) is None
    assert [each.kind for each in letters(ending)] == ["ending-withdrawal", "ending-taken-back"]
    assert leave(contract).state == "running"


def test_it_cannot_be_taken_back_once_someone_else_has_the_point():
    contract = make_contract()
    ending = leave(contract)
    Contract.objects.create(
        customer=make_contract().customer,
        point=contract.point,
        terms=contract.terms,
        starts_on=day("2026-03-01"),
    )
    with pytest.raises(Refusal, match="too late"):
        measures.take_back(ending, "Resta", TODAY, None)


def test_taking_back_one_of_two_endings_leaves_the_others_day(manager):
    contract = make_contract()
    notice = approved(contract, "seller", manager)
    post_letter(notice, TODAY)
    first = leave(contract)
    measures.take_back(first, "Resta", TODAY, None)
    assert ends_on(contract) == "2026-08-31"

    second = leave(contract)
    measures.take_back(notice, "Errore", TODAY, manager)
    assert ends_on(contract) == "2026-02-28"
    measures.take_back(second, "Resta", TODAY, None)
    assert ends_on(contract) is None


def test_a_closure_ends_the_contract_only_when_the_meter_is_closed_and_a_delay_lowers_the_fee():
    home = on_a_fixed_price()
    ending = leave(home.contract, is_switch=False, forwards=forwards())
    assert (ending.request.kind, str(ending.request.wanted_on)) == ("disconnection", "2026-03-02")
    conclude(ending, "2026-03-02", done=False)
    run("2026-03-03")
    assert (now(ending).state, ends_on(home)) == ("running", None)

    course.ask_again(ending, day("2026-03-03"), None)
    conclude(ending, "2026-03-31")
    assert ends_on(home) == "2026-03-31"
    assert ("exit_fee", "18.20") in items(home)


def test_a_years_notice_reaches_the_distributor_five_weeks_before_its_end():
    ending = leave(large(), is_switch=False)
    run("2026-12-28")
    assert now(ending).request is None
    run("2026-12-29")
    assert now(ending).request.is_pending


def test_an_ending_that_another_overtakes_charges_nothing_and_closes_no_meter():
    home = on_a_fixed_price()
    ending = leave(home.contract, is_switch=False, forwards=forwards())
    home.change(ends_on=day("2026-02-15"))
    run("2026-02-16")
    assert (now(ending).state, now(ending).request.state, items(home)) == ("lapsed", "withdrawn", [])


def test_gas_balancing_is_passed_on_once_for_the_days_between_notice_and_exit():
    contract = make_contract(gas=True)
    ending = leave(contract)
    rows = [BalancingMonth(day("2026-02-03"), day("2026-02-28"), D(200), D("0.45"), D("0.40"))]
    with pytest.raises(Refusal, match="already left"):
        charges.charge_balancing(ending, rows, "Prova", TODAY, None)
    run("2026-03-01")
    charges.charge_balancing(ending, rows, "Prova", day("2026-03-09"), None)
    with pytest.raises(Refusal, match="already worked out"):
        charges.charge_balancing(ending, rows, "Prova", day("2026-03-09"), None)
    assert items(contract) == [("balancing", "10.00")]


def test_a_quiet_day_costs_one_query(django_assert_num_queries):
    leave(make_contract())
    with django_assert_num_queries(1):
        run("2026-02-03")
    assert Ending.objects.get().state == "running"
