"""A deposit, a social bonus, a bill that is made again, and one that the SDI rejects."""

from datetime import date
from decimal import Decimal

from backoffice.demo import staff
from backoffice.demo.billed import cast, sdi, usage
from backoffice.demo.script import contract_of, on
from billing.models import Bonus, Item, Transmission
from billing.services.bills import issuing, runs
from billing.services.metering import readings
from billing.services.receivables import items
from billing.services.sdi import batches
from common.roles import Role
from contracts.models import Customer


@on(date(2025, 3, 17))
def a_new_customer_is_asked_for_a_deposit(today: date) -> None:
    deposit = Item(
        contract=contract_of(cast.COMES_AND_GOES),
        kind=Item.Kind.DEPOSIT,
        amount=Decimal("34.50"),
        arose_on=today,
        about="11,50 € per kW",
        author=staff.member(Role.CREDIT),
    )
    items.add_by_hand(deposit)


@on(date(2025, 3, 20))
def a_bonus_is_granted_from_january(today: date) -> None:
    _grant_bonus(today.year, "167.90")


@on(date(2026, 1, 26))
def the_bonus_is_renewed(today: date) -> None:
    _grant_bonus(today.year, "146.00")


def _grant_bonus(year: int, yearly: str) -> None:
    Bonus.objects.create(
        contract=contract_of(cast.HAS_THE_BONUS),
        starts_on=date(year, 1, 1),
        ends_on=date(year, 12, 31),
        yearly=Decimal(yearly),
    )


@on(date(2025, 10, 14))
def a_wrong_reading_is_corrected_and_billed_again(today: date) -> None:
    contract, manager = contract_of(cast.IS_BILLED_AGAIN), staff.member(Role.MANAGER)
    wrong = contract.point.readings.latest("read_on")
    dials = usage.dials(cast.supply_of(cast.IS_BILLED_AGAIN), contract.point.code, wrong.read_on)
    readings.correct(wrong, wrong.read_on, dials, wrong.meter, today, staff.member(Role.OPERATOR))
    bill = contract.bills.latest("pk")
    issuing.cancel(bill, "Lettura errata, rettificata dal distributore", today, manager)
    if bill.run and (draft := runs.redraft(bill.run, contract, today)):
        runs.issue_one(draft, today, manager)


@on(date(2026, 1, 5))
def a_recipient_code_is_mistyped(today: date) -> None:
    _set_recipient_code(sdi.UNKNOWN_RECIPIENT)


@on(date(2026, 1, 13))
def the_rejected_invoice_is_sent_again(today: date) -> None:
    _set_recipient_code("ESATTO0")
    if Transmission.objects.failed().exists():
        batches.send_again(None, today, staff.member(Role.CREDIT))


def _set_recipient_code(code: str) -> None:
    customer = Customer.objects.get(code=cast.IS_REJECTED_BY_THE_SDI.code)
    customer.recipient_code = code
    customer.save()
