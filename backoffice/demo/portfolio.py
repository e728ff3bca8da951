"""The customers, their points and their contracts."""

from collections.abc import Callable, Iterable
from datetime import date
from decimal import Decimal
from string import ascii_uppercase

from django.db.models import QuerySet
from django.utils.text import slugify
from stdnum import iban, luhn
from stdnum.it import codicefiscale

from backoffice.demo import names
from backoffice.demo.cast import Character, Kind
from backoffice.demo.chance import Dice
from billing.models import Mandate
from common.db.history import Changes
from contracts.models import Commodity, Contract, Customer, Distributor, GeneralTerms, SupplyPoint

# The first line of each one's history. Unlike a code, no import or edit can give or take it.
ORIGIN = "Inventato per la demo"
NEWCOMER = f"{ORIGIN}, newcomer"

POWER_KW = {
    Kind.HOUSEHOLD: ["3", "3", "3", "4.5", "6"],
    Kind.CONDOMINIUM: ["6", "10", "15"],
    Kind.BUSINESS: ["10", "15", "25"],
    Kind.PUBLIC_BODY: ["20", "30", "50"],
}
YEARLY_SMC = {
    Kind.HOUSEHOLD: (500, 1_400),
    Kind.CONDOMINIUM: (5_000, 14_000),
    Kind.BUSINESS: (2_000, 8_000),
    Kind.PUBLIC_BODY: (6_000, 15_000),
}
SUSPENSION_COST = {"electricity": Decimal(23), "gas": Decimal(60)}


def invented_ids() -> QuerySet:
    """The only customers that the simulated world may make up facts about."""
    return Customer.history.filter(history_type="+", history_change_reason=ORIGIN).values_list(
        "id", flat=True
    )


def mark_newcomers() -> None:
    """While the history is played, whoever signs or moves in is the demo's own too."""
    Customer.history.filter(history_type="+", history_change_reason=None).update(
        history_change_reason=NEWCOMER
    )


def with_newcomers() -> QuerySet:
    """Newcomers have no habits of payment, but their letters leave and the SDI answers for them."""
    made_here = Customer.history.filter(history_type="+", history_change_reason__in=(ORIGIN, NEWCOMER))
    return made_here.values_list("id", flat=True)


def iban_of(holder: str) -> str:
    """Its check digits are right, but no bank has this code."""
    account = f"X0000000000{Dice(holder).between('account', 2, 10**12 - 1):012}"
    return f"IT{iban.calc_check_digits(f'IT00{account}')}{account}"


def create(characters: Iterable[Character], complete: Callable[[Contract], None] = lambda _: None) -> None:
    """`complete` may change a contract, its point and its customer before they are stored."""
    terms = {each.code: each for each in GeneralTerms.objects.all()}
    distributors = {
        key: Distributor.objects.get_or_create(
            prefix=prefix,
            defaults={
                "name": name,
                "suspension_cost": SUSPENSION_COST[key[1]],
                "emergency_phone": "800 000 001",
            },
        )[0]
        for key, (name, prefix) in names.DISTRIBUTORS.items()
    }
    customers, points, contracts = Changes(Customer), Changes(SupplyPoint), Changes(Contract)
    mandates = Changes(Mandate)
    for who in characters:
        number = int(who.code[1:])
        town = Dice(who.code).pick("town", names.TOWNS)
        address = _address(who, town)
        customer = _customer(who, number, address)
        customers.new.append(customer)
        for commodity in who.supplies:
            point = _point(who, number, commodity, distributors[town.area, commodity], address)
            points.new.append(point)
            contract = _contract(who, customer, point, terms[who.terms])
            complete(contract)
            contracts.new.append(contract)
        if who.has_mandate:
            mandates.new.append(_mandate(contract))
    for changes in (customers, points, contracts, mandates):
        changes.save(None, ORIGIN)


def _mandate(contract: Contract) -> Mandate:
    customer = contract.customer
    signed_on = contract.billed_from or date(2025, Dice(customer.code).between("signed", 1, 8), 1)
    return Mandate(
        customer=customer, reference=f"MAND-{customer.code}", iban=iban_of(customer.code), signed_on=signed_on
    )


def _address(who: Character, town: names.Town) -> dict[str, str]:
    dice = Dice(who.code)
    street = names.UNKNOWN_STREET if who.has_moved else dice.pick("street", names.STREETS)
    return {
        "street": f"{street} {dice.between('door', 1, 120)}",
        "postcode": town.postcode,
        "city": town.name,
        "province": town.province,
    }


def _customer(who: Character, number: int, address: dict[str, str]) -> Customer:
    dice = Dice(who.code)
    customer = Customer(code=who.code, kind=who.kind, name=_name(who, number), **address)
    mailbox = ".".join([*slugify(customer.name).split("-")[:2], str(number)])
    if who.has_email:
        customer.email = f"{mailbox}@example.com"
        customer.bill_delivery = dice.pick("bills", Customer.BillDelivery.values)
    if who.kind in (Kind.BUSINESS, Kind.PUBLIC_BODY):
        customer.pec = f"{names.FULL_MAILBOX if who.has_full_mailbox else mailbox}@pec.example.com"
        customer.vat_number = _numeric_code(number)
    customer.tax_code = _personal_code(number) if who.kind == Kind.HOUSEHOLD else _numeric_code(number)
    customer.small_firm = who.kind == Kind.BUSINESS and not who.medium_voltage
    customer.split_payment = who.kind == Kind.PUBLIC_BODY
    return customer


def _name(who: Character, number: int) -> str:
    dice = Dice(who.code)
    # Dealt in turn, not drawn, so that no two people share a name.
    turn, place = divmod(number, len(names.SURNAMES))
    surname = names.SURNAMES[place]
    match who.kind:
        case Kind.HOUSEHOLD:
            first_name = _in_turn(names.WOMEN + names.MEN, 3 * turn + 5 * place)
            return f"{first_name} {surname}"
        case Kind.CONDOMINIUM:
            return f"Condominio {_in_turn(names.BUILDINGS, turn)} {surname}"
        case Kind.PUBLIC_BODY:
            return f"{_in_turn(names.PUBLIC_BODIES, turn)} {surname}"
        case _ if who.medium_voltage:
            return f"{_in_turn(names.INDUSTRIES, turn)} {surname} S.p.A."
        case _:
            return (
                f"{_in_turn(names.TRADES, turn + place)} {surname} {dice.pick('form', names.COMPANY_FORMS)}"
            )


def _in_turn(options: list[str], turn: int) -> str:
    return options[turn % len(options)]


def _personal_code(number: int) -> str:
    """Its check character is right, but no name gives these letters."""
    letters = "".join(ascii_uppercase[digit] for digit in divmod(number, 26))
    body = f"ZZZZ{letters}{50 + number % 50}A{1 + number % 28:02}F205"
    return body + codicefiscale.calc_check_digit(body)


def _numeric_code(number: int) -> str:
    body = f"999{number:04}015"
    return body + luhn.calc_check_digit(body)


def _point(
    who: Character, number: int, commodity: Commodity, distributor: Distributor, address: dict[str, str]
) -> SupplyPoint:
    dice = Dice(who.code)
    point = SupplyPoint(
        commodity=commodity,
        distributor=distributor,
        meter_accessible=who.meter_accessible,
        disconnectable=not who.protection,
        protection=who.protection,
        **address,
    )
    if commodity == Commodity.GAS:
        point.code = f"{distributor.prefix}{number:010}"
        point.meter_class = "G4" if who.kind == Kind.HOUSEHOLD else "G16"
    else:
        point.code = f"{distributor.prefix}E{number:08}"
        point.voltage = SupplyPoint.Voltage.MEDIUM if who.medium_voltage else SupplyPoint.Voltage.LOW
        point.power_kw = Decimal(
            dice.pick("power", ["120", "200"] if who.medium_voltage else POWER_KW[who.kind])
        )
        point.reducible = not who.medium_voltage
    return point


def _contract(who: Character, customer: Customer, point: SupplyPoint, terms: GeneralTerms) -> Contract:
    dice = Dice(who.code)
    if point.power_kw:
        yearly_use = round(point.power_kw * dice.between("hours at full power", 550, 1_100))
    else:
        yearly_use = dice.between("smc", *YEARLY_SMC[who.kind])
    return Contract(
        customer=customer,
        point=point,
        terms=terms,
        starts_on=date(
            2022 if who.left_on else dice.between("year", 2021, 2024), dice.between("month", 1, 12), 1
        ),
        resident=dice.chance("resident", 85) if who.kind == Kind.HOUSEHOLD else None,
        yearly_use=yearly_use,
        ends_on=who.left_on,
        deposit=Decimal(who.deposit),
        guarantee=Decimal(who.guarantee),
        guarantee_ends_on=date(2026, 12, 31) if who.guarantee else None,
    )
