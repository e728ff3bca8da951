"""Contracts on their way out: withdrawals, a termination to approve, and a fraud."""

from datetime import date
from decimal import Decimal

from backoffice.demo import staff
from backoffice.demo.billed.cast import HAS_DUAL_FUEL
from backoffice.demo.cast import LAST_DAY, Habit, Kind, character_of, code_of
from backoffice.demo.script import if_possible, on
from billing.rules.metering.rebuilding import Method
from billing.services.endings import fraud, measures, quote, withdrawal
from billing.services.metering import readings
from billing.services.service_requests import outcomes, sending
from common.errors import Refusal
from common.roles import Role
from contracts.models import Commodity, Contract, Ending
from contracts.rules.bands import Band

CROWD = range(131, 201)
# In €/kWh: how far the forward prices have fallen since the fixed price was signed.
FALL = Decimal("0.012")


def _one(kind: str, *, medium_voltage: bool = False) -> Contract:
    """The electricity of the next good payer who has no ending yet."""
    fitting = [
        who.code
        for who in map(character_of, map(code_of, CROWD))
        if (who.kind, who.medium_voltage) == (kind, medium_voltage)
        and who.habit in (Habit.ON_TIME, Habit.A_FEW_DAYS_LATE)
        and who.code[-1] not in "38"
    ]
    free = Contract.objects.filter(
        customer__code__in=fitting, point__commodity=Commodity.ELECTRICITY, ends_on=None, endings=None
    )
    if contract := free.order_by("pk").first():
        return contract
    raise Refusal


@on(date(2025, 12, 9))
def a_household_changes_seller(today: date) -> None:
    with if_possible():
        withdrawal.withdraw(_one(Kind.HOUSEHOLD), today, today, staff.member(Role.OPERATOR), is_switch=True)


@on(date(2026, 1, 13))
def a_meter_is_found_tampered_with(today: date) -> None:
    operator, manager = staff.member(Role.OPERATOR), staff.member(Role.MANAGER)
    report = "Verbale del distributore n. 12 del 09/01/2026"
    with if_possible():
        contract = _one(Kind.BUSINESS)
        facts = f"{report}: sigilli rimossi e un cavo che esclude il contatore."
        ending = measures.propose(
            contract, Ending.Kind.SUSPENSION, facts, today, operator, ground=Ending.Ground.FRAUD
        )
        ending = measures.approve(ending, today, manager)
        sending.send(contract.point.distributor, today, operator)
        assert ending.request
        outcomes.record_done(ending.request, outcomes.Report(today), today, operator)
        used = Decimal((contract.yearly_use or 0) // 4)
        dials = {date(2025, 9, 30): Decimal(41_200), date(2026, 1, 9): 41_200 + used // 3}
        rows = [readings.new(contract.point, day, {Band.F0: dial}) for day, dial in dials.items()]
        readings.record_all(rows, today, report, operator)
        fraud.rebuild(
            ending, date(2025, 10, 1), date(2026, 1, 9), Method.DISTRIBUTOR, used, report, today, manager
        )


@on(date(2026, 1, 20))
def a_factory_leaves_without_notice(today: date) -> None:
    with if_possible():
        withdrawal.withdraw(
            _one(Kind.BUSINESS, medium_voltage=True),
            today,
            today,
            staff.member(Role.OPERATOR),
            is_switch=True,
            last_day=date(2026, 9, 30),
            accepts_early=True,
        )


@on(date(2026, 1, 27))
def a_small_firm_leaves_its_fixed_price(today: date) -> None:
    contract = Contract.objects.get(customer__code=HAS_DUAL_FUEL.code, point__commodity=Commodity.ELECTRICITY)
    with if_possible():
        fee = quote.quote(contract, today, None, today, is_switch=True).fee
        at_exit = {row.month: row.at_exit for row in (fee.months if fee else ()) if row.at_exit is not None}
        at_signing = {month: price + FALL for month, price in at_exit.items()}
        forwards = withdrawal.Forwards(at_signing, at_exit, "Curve inventate per la demo")
        withdrawal.withdraw(
            contract, today, today, staff.member(Role.OPERATOR), is_switch=True, forwards=forwards
        )


@on(LAST_DAY)
def a_household_moves_out_and_another_faces_termination(today: date) -> None:
    operator = staff.member(Role.OPERATOR)
    with if_possible():
        withdrawal.withdraw(_one(Kind.HOUSEHOLD), today, today, operator, is_switch=False)
    with if_possible():
        facts = "La locazione dichiarata alla firma non esiste, come attesta il proprietario."
        ground = Ending.Ground.FALSE_STATEMENTS
        measures.propose(_one(Kind.HOUSEHOLD), Ending.Kind.CAUSE, facts, today, operator, ground=ground)
