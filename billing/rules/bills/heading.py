"""Who bills whom, for what: the records as they stood on the bill's day."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal


@dataclass(frozen=True)
class Address:
    street: str
    postcode: str
    city: str
    province: str

    @property
    def lines(self) -> list[str]:
        return [self.street, f"{self.postcode} {self.city} {self.province}"]


@dataclass(frozen=True, kw_only=True)
class Seller:
    name: str
    vat_number: str
    address: Address
    phone: str
    email: str
    pec: str
    website: str
    iban: str
    creditor_id: str


@dataclass(frozen=True, kw_only=True)
class Customer:
    code: str
    name: str
    kind: str
    tax_code: str
    vat_number: str
    vat_group: str
    address: Address
    postal_address: Address
    email: str
    pec: str
    recipient_code: str
    cig: str
    by_email: bool


@dataclass(frozen=True, kw_only=True)
class Point:
    code: str
    is_gas: bool
    address: Address
    distributor: str
    meter: str
    supplied_from: date
    resident: bool | None
    yearly_use: Decimal | None
    voltage: str
    power_kw: Decimal | None
    available_kw: Decimal | None
    meter_class: str
    volume_coefficient: Decimal | None
    calorific_value: Decimal | None
    emergency_phone: str = ""  # the distributor's

    @property
    def unit(self) -> str:
        return "Smc" if self.is_gas else "kWh"


@dataclass(frozen=True, kw_only=True)
class Offer:
    """The phase in force on the bill's last day."""

    code: str
    version: int
    name: str
    regulator_code: str
    index: str  # in words; empty for a fixed price
    charges: tuple[tuple[str, str], ...]  # each one's label, and its formula in words
    starts_on: date
    expires_on: date | None
    highest_exit_fee: Decimal | None


@dataclass(frozen=True)
class Heading:
    seller: Seller
    customer: Customer
    point: Point
    offer: Offer
    former_offers: tuple[Offer, ...] = ()  # those of the bill's earlier days, if the offer changed
