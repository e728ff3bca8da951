"""The portfolio's customers, points, contracts and mandates. Towns are real, and all else is invented."""

# ruff: noqa: SIM905

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from random import Random
from string import ascii_uppercase
from typing import Any

from django.db.models import Model
from django.utils.text import slugify
from stdnum import iban, luhn
from stdnum.it import codicefiscale

from backoffice.demo import names
from backoffice.demo.portfolio import SUSPENSION_COST
from billing.models import Mandate
from common.workdays import plus_months
from contracts.models import Commodity, Contract, Customer, Distributor, GeneralTerms, Offer, SupplyPoint

Kind = Customer.Kind

KINDS = {Kind.HOUSEHOLD: 80, Kind.CONDOMINIUM: 4, Kind.BUSINESS: 16}
SUPPLIES = {(Commodity.ELECTRICITY,): 55, (Commodity.GAS,): 25, (Commodity.ELECTRICITY, Commodity.GAS): 20}
POWER_KW = {
    Kind.HOUSEHOLD: ["3", "3", "3", "4.5", "6"],
    Kind.CONDOMINIUM: ["6", "10", "15"],
    Kind.BUSINESS: ["6", "10", "15", "25"],
}
YEARLY_SMC = {Kind.HOUSEHOLD: (300, 1_400), Kind.CONDOMINIUM: (5_000, 14_000), Kind.BUSINESS: (2_000, 8_000)}
OFFERS = ("LUCE-CASA-INDICE", "LUCE-IMPRESA-FISSO", "GAS-CASA-INDICE", "GAS-IMPRESA-INDICE")

FIRST_NAMES = [*names.WOMEN, *names.MEN, *"Nicolò Mosè Giosuè Zoë Desirée Inès Loïc Anaïs".split()]
# About 2,000 surnames, so that a search for one finds some tens of customers, as it would in life.
_STEMS = "Prov Esemp Fint Bozz Fittiz Simul Ipot Collaud Campion Invent Fantas Suppost Model Abbozz".split()
_MIDDLES = ["", *"ar ell in ol uzz acc ett".split()]
_ENDINGS = "i o a oni ò à ese ucci ani".split()
SURNAMES = [
    f"{particle}{stem}{middle}{ending}"
    for stem in _STEMS
    for middle in _MIDDLES
    for ending in _ENDINGS
    for particle in ("", "D'" if stem[0] in "AEI" else "De ")
]


class People:
    """Rows with their ids already set. The small portfolio is the start of the full one."""

    def __init__(self, billed_from: date) -> None:
        self.billed_from = billed_from
        self.random = Random(0)
        self.terms = list(GeneralTerms.objects.all())
        self.offers = list(Offer.objects.published().filter(code__in=OFFERS))
        self.distributors = {
            key: Distributor.objects.create(
                name=name,
                prefix=prefix,
                suspension_cost=SUSPENSION_COST[key[1]],
                emergency_phone="800 000 001",
            )
            for key, (name, prefix) in names.DISTRIBUTORS.items()
        }

    def rows(self, points: int) -> Iterator[Model]:
        customers = made = 0
        while made < points:
            customers += 1
            town = self.random.choice(names.TOWNS)
            address = {
                "street": f"{self.random.choice(names.STREETS)} {self.random.randint(1, 240)}",
                "postcode": town.postcode,
                "city": town.name,
                "province": town.province,
            }
            yield (customer := self._customer(customers, address))
            for commodity in self._weighted(SUPPLIES)[: points - made]:
                made += 1
                yield (point := self._point(made, customer, commodity, town, address))
                yield self._contract(customer, point)
            if self._chance(35):
                yield self._mandate(customer)

    def _chance(self, percent: float) -> bool:
        return self.random.random() * 100 < percent

    def _weighted(self, weights: dict) -> Any:
        return self.random.choices(list(weights), list(weights.values()))[0]

    def _customer(self, number: int, address: dict[str, str]) -> Customer:
        kind = self._weighted(KINDS)
        customer = Customer(pk=number, code=f"C{number:06}", kind=kind, name=self._name(kind), **address)
        mailbox = ".".join([*slugify(customer.name).split("-")[:2], str(number)])
        if self._chance(75):
            customer.email = f"{mailbox}@example.com"
            customer.bill_delivery = self.random.choice(Customer.BillDelivery.values)
        if self._chance(60):
            customer.mobile = f"300 {number:07}"
        if kind == Kind.BUSINESS or self._chance(50 if kind == Kind.CONDOMINIUM else 5):
            customer.pec = f"{mailbox}@pec.example.com"
        customer.tax_code = _personal_code(number) if kind == Kind.HOUSEHOLD else _numeric_code(number)
        if kind == Kind.BUSINESS:
            customer.vat_number, customer.small_firm = customer.tax_code, True
        return customer

    def _name(self, kind: str) -> str:
        pick = self.random.choice
        if kind == Kind.HOUSEHOLD:
            return f"{pick(FIRST_NAMES)} {pick(SURNAMES)}"
        if kind == Kind.CONDOMINIUM:
            return f"Condominio {pick(names.BUILDINGS)} {pick(SURNAMES)}"
        return f"{pick(names.TRADES)} {pick(SURNAMES)} {pick(names.COMPANY_FORMS)}"

    def _point(
        self, number: int, customer: Customer, commodity: str, town: names.Town, address: dict[str, str]
    ) -> SupplyPoint:
        distributor = self.distributors[town.area, commodity]
        point = SupplyPoint(
            pk=number, commodity=commodity, distributor=distributor, meter=f"M{number:08}", **address
        )
        if point.is_electricity:
            point.code = f"{distributor.prefix}E{number:08}"
            point.voltage, point.bands, point.reducible = point.Voltage.LOW, point.Bands.BANDS, True
            point.power_kw = Decimal(self.random.choice(POWER_KW[Kind(customer.kind)]))
        else:
            point.code = f"{distributor.prefix}{number:010}"
            point.meter_class = "G4" if customer.kind == Kind.HOUSEHOLD else "G16"
            point.volume_coefficient = Decimal("1.027235")
        return point

    def _contract(self, customer: Customer, point: SupplyPoint) -> Contract:
        contract = Contract(
            pk=point.pk,
            customer=customer,
            point=point,
            terms=self.random.choice(self.terms),
            starts_on=plus_months(self.billed_from, -self.random.randint(10, 33)),
            resident=self._chance(85) if customer.kind == Kind.HOUSEHOLD else None,
        )
        if point.power_kw:
            contract.yearly_use = round(point.power_kw * self.random.randint(550, 1_100))
        else:
            contract.yearly_use = self.random.randint(*YEARLY_SMC[Kind(customer.kind)])
        suitable = (each for each in self.offers if each.suits(customer.kind, point.commodity, point.voltage))
        if self._chance(95) and (offer := next(suitable, None)):
            contract.offer, contract.terms_id, contract.billed_from = offer, offer.terms_id, self.billed_from
            contract.pays_tv_licence = point.is_electricity and bool(contract.resident)
        return contract

    def _mandate(self, customer: Customer) -> Mandate:
        account = f"X0000000000{customer.pk:012}"  # no bank has this code
        return Mandate(
            pk=customer.pk,
            customer=customer,
            reference=f"MAND-{customer.code}",
            iban=f"IT{iban.calc_check_digits(f'IT00{account}')}{account}",
            signed_on=plus_months(self.billed_from, -10),
        )


def _personal_code(number: int) -> str:
    """Its check character is right, but no name gives these letters."""
    letters = "".join(ascii_uppercase[number // 26**place % 26] for place in (3, 2, 1, 0))
    body = f"ZZ{letters}{50 + number % 50}A{1 + number % 28:02}F205"
    return body + codicefiscale.calc_check_digit(body)


def _numeric_code(number: int) -> str:
    body = f"9{number:06}015"
    return body + luhn.calc_check_digit(body)
