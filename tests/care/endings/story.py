"""An ending, told through the real services. It starts on Monday 2 February 2026."""

from decimal import Decimal

from billing.models import Item
from billing.services.endings import daily, measures, withdrawal
from billing.services.service_requests import outcomes, sending
from contracts.models import CareLetter, Contract, Ending
from contracts.rules.bands import Band
from contracts.rules.offer import Charge, ExitFee, Phase, Prices
from contracts.services import care_letters
from tests.billed import Billed, flat_offer
from tests.story import day, make_contract

TODAY = day("2026-02-02")
SPRING = [day(f"2026-{month:02}-01") for month in (3, 4, 5, 6)]


def on_a_fixed_price(**contract):
    """Fixed through June, on 10 kWh a day, with a cap of 150 €."""
    offer = flat_offer()
    offer.pk, offer.code = None, f"{offer.code}-FISSA"
    offer.prices = Prices(
        phases=(
            Phase(charges=(Charge(label="Energia", price=Decimal("0.1")),), through_day=day("2026-06-30")),
        ),
        exit_fees=(ExitFee(Decimal(6), Decimal(150)),),
    )
    offer.save()
    return Billed(offer, starts="2026-01-01", **{"yearly_use": 3650} | contract)


def forwards(at_signing="0.12", at_exit="0.10", source="Curva di prova"):
    return withdrawal.Forwards(
        *(dict.fromkeys(SPRING, Decimal(each)) for each in (at_signing, at_exit)), source
    )


def large(*, gas=False, yearly_use=240_000, small_firm=False):
    contract = make_contract(gas=gas, **{} if gas else {"voltage": "MT", "reducible": False})
    contract.customer.kind, contract.customer.small_firm = "business", small_firm
    contract.customer.save()
    contract.yearly_use = yearly_use
    contract.save()
    return contract


def leave(contract, word_on=TODAY, today=TODAY, *, is_switch=True, until=None, **more):
    if until:
        more |= {"last_day": day(until), "accepts_early": True}
    return withdrawal.withdraw(contract, day(word_on), day(today), None, is_switch=is_switch, **more)


def approved(contract, kind, manager, ground="", today=TODAY, **more):
    proposed = measures.propose(contract, kind, "Verbale n. 7", day(today), None, ground=ground, **more)
    return measures.approve(proposed, day(today), manager, more.get("check_arrears"))


def post_letter(ending, on):
    care_letters.mark_as_posted(ending.letter, day(on))


def conclude(ending, on, *, done=True):
    request = now(ending).request
    sending.send(request.contract.point.distributor, day(on), None)
    if done:
        outcomes.record_done(request, outcomes.Report(day(on), dials={Band.F0: Decimal(900)}), day(on), None)
    else:
        outcomes.record_not_feasible(request, "Locale chiuso", day(on), None)


def run(on):
    daily.bring_up_to_date(day(on))


def now(ending):
    return Ending.objects.get(pk=ending.pk)


def ends_on(contract):
    found = Contract.objects.get(pk=contract.pk).ends_on
    return found and str(found)


def items(contract):
    return [
        (each.kind, str(each.amount)) for each in Item.objects.filter(contract=contract.pk).order_by("pk")
    ]


def letters(ending):
    return list(CareLetter.objects.about(ending).order_by("pk"))
