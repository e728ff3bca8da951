"""The records, copied into a bill's heading and into the engine's `Supply`."""

import re
from datetime import date
from decimal import Decimal
from functools import lru_cache

from django.utils import translation
from django.utils.translation import gettext as _

from billing.rules.bills import heading
from billing.rules.bills.facts import Unbillable
from billing.rules.pricing import Supply
from billing.services.pricing.estimates import use_of
from common.workdays import plus, plus_months
from contracts.models import Contract, Customer, Offer, Seller, SupplyPoint
from contracts.models.address import Addressed
from contracts.rules import price_steps
from contracts.rules.market import STANDARD_PCS
from contracts.rules.offer import Phase, Prices
from contracts.rules.regions import REGION_OF
from contracts.services import offer_words


def _address(record: Addressed) -> heading.Address:
    return heading.Address(record.street, record.postcode, record.city, record.province)


def seller_of(seller: Seller) -> heading.Seller:
    copied = ("name", "vat_number", "phone", "email", "pec", "website", "iban", "creditor_id")
    return heading.Seller(address=_address(seller), **{name: getattr(seller, name) for name in copied})


def customer_of(customer: Customer) -> heading.Customer:
    copied = (
        "code",
        "name",
        "kind",
        "tax_code",
        "vat_number",
        "vat_group",
        "email",
        "pec",
        "recipient_code",
        "cig",
    )
    return heading.Customer(
        address=_address(customer),
        postal_address=heading.Address(*customer.postal_address),
        by_email=customer.bill_delivery == Customer.BillDelivery.EMAIL and bool(customer.email),
        **{name: getattr(customer, name) for name in copied},
    )


def point_of(contract: Contract, power_kw: Decimal | None, available_kw: Decimal | None) -> heading.Point:
    point = contract.point
    copied = ("code", "meter", "voltage", "meter_class", "volume_coefficient", "calorific_value")
    return heading.Point(
        power_kw=power_kw,
        available_kw=available_kw,
        is_gas=not point.is_electricity,
        address=_address(point),
        distributor=point.distributor.name,
        emergency_phone=point.distributor.emergency_phone,
        supplied_from=contract.starts_on,
        resident=contract.resident,
        yearly_use=None if contract.yearly_use is None else Decimal(contract.yearly_use),
        **{name: getattr(point, name) for name in copied},
    )


def offer_of(offer: Offer, prices: Prices, supply: Supply, day: date) -> heading.Offer:
    starts = prices.starts(supply.offer_from)
    begins_on, phase = next((each for each in reversed(starts) if each[0] <= day), starts[0])
    ends_on = phase.ends_on(supply.offer_from, begins_on)
    if ends_on and ends_on < day:  # the last phase has renewed as it is
        following = next(each for each in price_steps.renewal_days(prices, supply.offer_from) if each > day)
        begins_on = max(begins_on, plus_months(following, -price_steps.RENEWS_FOR_MONTHS))
        ends_on = plus(following, -1)
    index, charges = _in_words(phase, offer.unit, supply.options, is_home=supply.is_home)
    return heading.Offer(
        code=offer.code,
        version=offer.version,
        name=offer.name,
        regulator_code=offer.regulator_code,
        index=index,
        charges=charges,
        starts_on=begins_on,
        expires_on=ends_on,
        highest_exit_fee=None if phase.wholesale else prices.highest_exit_fee(supply.power_kw),
    )


@lru_cache(maxsize=1024)
def _in_words(
    phase: Phase, unit: str, options: frozenset[str], *, is_home: bool
) -> tuple[str, tuple[tuple[str, str], ...]]:
    """The index and the charges. Thousands of a run's bills say the same."""
    with translation.override("it"):
        index = str(offer_words.SOURCES[phase.wholesale]) if phase.wholesale else ""
        return index, tuple(
            (charge.label, offer_words.formula(charge, unit))
            for charge in phase.charges
            if charge.is_for(is_home=is_home, options=options)
        )


def supply_of(contract: Contract) -> Supply:
    """Raises `Unbillable` for whatever decides a price and isn't known."""
    point, customer = contract.point, contract.customer
    if point.is_electricity and not (point.power_kw and point.voltage):
        raise Unbillable(_("Enter the committed power and the voltage on the supply point's page."))
    if point.is_electricity and customer.kind == Customer.Kind.HOUSEHOLD and contract.resident is None:
        raise Unbillable(_("Say on the contract's page whether the customer is resident at the address."))
    return Supply(
        starts_on=contract.starts_on,
        is_gas=not point.is_electricity,
        use=use_of(customer.kind),
        options=frozenset(contract.options),
        split_payment=customer.split_payment,
        voltage=point.voltage or SupplyPoint.Voltage.LOW.value,
        power_kw=point.power_kw or Decimal(0),
        resident=bool(contract.resident),
        region=REGION_OF.get(point.province, ""),
        town=point.city,
        meter_class=meter_class(point),
        pcs=point.calorific_value or STANDARD_PCS,
    )


def meter_class(point: SupplyPoint) -> int:
    """With none entered it is taken to be G4, whose fixed charge is the lowest."""
    if not point.meter_class:
        return 4
    if not (found := re.fullmatch(r"G?\s*(\d+)(?:[.,]\d+)?", point.meter_class.strip(), re.IGNORECASE)):
        raise Unbillable(_("Write the meter class like G4, on the supply point's page."))
    return int(found[1])
