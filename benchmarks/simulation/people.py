"""The customers: those who are there on the first day, those who come, and those who go."""

from datetime import date
from decimal import Decimal
from string import ascii_uppercase

from django.db import transaction
from stdnum.it import codicefiscale

from backoffice.demo import portfolio
from backoffice.demo.cast import BOTH, ELECTRICITY, GAS, Character, Habit, Kind, Protection
from backoffice.demo.scenes.volture import IDENTITY_COPY
from benchmarks.simulation.world import FIRST_DAY, World
from billing.services.endings import withdrawal
from billing.services.volture import requests as volture
from common.workdays import plus
from contracts.models import Contract, Customer, Offer, SupplyPoint, Voltura
from contracts.models.address import ADDRESS_FIELDS
from contracts.models.voltura import PENDING
from contracts.services.parties import Party

# The demo's tax codes run out at 675, and some must be left for those who come later.
MOST_CUSTOMERS = 400
# Far worse payers than any retailer has, so that a small portfolio meets every stage often.
HABITS = {
    Habit.ON_TIME: 30,
    Habit.A_FEW_DAYS_LATE: 10,
    Habit.AFTER_THE_NOTICE: 10,
    Habit.IN_PARTS: 10,
    Habit.ONCE_CUT_OFF: 20,
    Habit.NEVER: 20,
}
KINDS = {Kind.HOUSEHOLD: 65, Kind.BUSINESS: 25, Kind.CONDOMINIUM: 5, Kind.PUBLIC_BODY: 5}
PERCENT_BILLED_HERE = 50
# By whether it is for a household, and whether it is for electricity.
OFFERS = {
    (True, True): "LUCE-CASA-INDICE",
    (True, False): "GAS-CASA-INDICE",
    (False, True): "LUCE-IMPRESA-FISSO",
    (False, False): "GAS-IMPRESA-INDICE",
}


class People:
    def __init__(self, world: World) -> None:
        self.world = world
        self.count = 0

    def habit(self, code: str, due_on: date) -> Habit:
        """Half of the bad payers start well, so that new troubles keep coming."""
        dice = self.world.dice(code)
        slips_on = plus(FIRST_DAY, dice.between("slips", -self.world.days, self.world.days))
        return dice.weighted("habit", HABITS) if due_on >= slips_on else Habit.ON_TIME

    @transaction.atomic
    def sign_up(self, count: int) -> None:
        numbers = range(self.count + 1, self.count + count + 1)
        self.count += count
        portfolio.create([self._character(f"S{number:06}") for number in numbers], self._complete)

    def act(self) -> None:
        today = self.world.today
        settled = Contract.objects.filter(ends_on=None, starts_on__lt=plus(today, -20), endings=None)
        settled = settled.exclude(point__volture__state__in=PENDING).order_by("pk")
        if self.world.befalls("arrives", 25, [True]):
            self.sign_up(1)
            self.world.tally["new customers"] += 1
        if contract := self.world.befalls("leaves", 10, settled.all()):
            withdrawal.withdraw(contract, today, today, None, is_switch=True)
            self.world.tally["customers who left"] += 1
        homes = settled.filter(customer__kind=Kind.HOUSEHOLD)
        if contract := self.world.befalls("moves", 6, homes.all()) or self.world.befalls(
            "moves in debt", 6, homes.filter(cases__requests__state="open")
        ):
            self._move_in(contract)

    def _character(self, code: str) -> Character:
        dice = self.world.dice(code)
        kind = dice.weighted("kind", KINDS)
        protection = Protection.LIFE_SUPPORT if kind == Kind.HOUSEHOLD and dice.chance("ill", 5) else ""
        return Character(
            code,
            Habit.ON_TIME,  # the demo's payers, who read this and the date, have no part here
            FIRST_DAY,
            kind,
            supplies=dice.weighted("supplies", {ELECTRICITY: 6, GAS: 3, BOTH: 1}),
            terms=dice.weighted("terms", {"standard": 2, "extended": 1}),
            deposit=dice.weighted("deposit", {0: 8, 60: 1, 300: 1}),
            medium_voltage=kind == Kind.BUSINESS and dice.chance("voltage", 20),
            protection=Protection.PUBLIC_SERVICE if kind == Kind.PUBLIC_BODY else protection,
            has_email=dice.chance("email", 70),
        )

    def _complete(self, contract: Contract) -> None:
        customer, point, today = contract.customer, contract.point, self.world.today
        if today > FIRST_DAY:
            contract.starts_on = today
        is_plain = customer.kind in (Kind.HOUSEHOLD, Kind.BUSINESS) and point.voltage != "MT"
        if is_plain and self.world.dice(point.code).chance("billed here", PERCENT_BILLED_HERE):
            contract.offer = _offer(customer.kind, point)
            contract.starts_on = contract.billed_from = today
            contract.pays_tv_licence = bool(contract.resident and point.is_electricity)
            if point.is_electricity:
                point.bands = SupplyPoint.Bands.SINGLE
            else:
                point.volume_coefficient = Decimal(1)

    def _move_in(self, old: Contract) -> None:
        today, point, dice = self.world.today, old.point, self.world.dice(old.point.code, self.world.today)
        number = self.world.tally["volture"]
        body = f"ZZZVL{ascii_uppercase[number // 100]}{number % 100:02}A01F205"
        party = Party(
            kind=Customer.Kind.HOUSEHOLD,
            name=f"Inquilino Numero{number}",
            tax_code=body + codicefiscale.calc_check_digit(body),
            **{field: getattr(point, field) for field in ADDRESS_FIELDS},
        )
        wanted_on = plus(today, dice.pick("in", [0, 0, 5, 20]))
        details = {
            "signed_on": today,
            "wanted_on": wanted_on,
            "occupied_on": wanted_on,
            "title": Voltura.Title.LEASE,
            "resident": True,
            "has_no_tie": dice.chance("no tie", 70),
            "pays_by_card": True,
            "offer": old.offer and _offer(party.kind, point),
            **({} if point.is_electricity else {"use_category": "C3", "withdrawal_class": 1}),
        }
        voltura = volture.receive(party, point, details, today, None, identity_copy=IDENTITY_COPY)
        volture.accept(voltura, today, None)
        self.world.tally["volture"] += 1


def _offer(kind: str, point: SupplyPoint) -> Offer:
    return Offer.objects.get(code=OFFERS[kind == Kind.HOUSEHOLD, point.is_electricity])
