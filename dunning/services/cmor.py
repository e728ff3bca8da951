"""CMOR claims. They are entered in the SII by hand, from the export."""

from collections.abc import Collection
from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import Exists, OuterRef, Q
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from common.db.bulk import fetch
from common.errors import Refusal
from common.models import Counter, User
from common.money import format_euros, total
from common.workdays import plus, plus_months
from contracts.models import Customer
from contracts.rules import points
from dunning.models import IS_OPEN, Case, CmorClaim, Event, Letter, LetterLine
from dunning.rules import cmor
from dunning.rules.cmor import Obstacle

OBSTACLES = {
    Obstacle.NOT_SMALL: gettext_lazy("It is only for low voltage, and for gas under 200.000 Smc a year."),
    Obstacle.TOO_EARLY: gettext_lazy("Six months have not yet passed since the customer left."),
    Obstacle.TOO_LATE: gettext_lazy("More than twelve months have passed since the customer left."),
    Obstacle.NO_CLOSING_BILL: gettext_lazy("There is no closing bill."),
    Obstacle.NOT_WARNED: gettext_lazy(
        "No notified notice, with its warning of the CMOR, lists the unpaid bills."
    ),
    Obstacle.TOO_SMALL: gettext_lazy("Less than 10 € can be claimed on the bills of the last five months."),
}


def in_window(today: date) -> Q:
    """A condition on cases: the customer left long enough ago, and nothing has been claimed yet."""
    left = (
        plus_months(today, -cmor.CLOSES_AFTER_MONTHS),
        plus(plus_months(today, -cmor.OPENS_AFTER_MONTHS), -1),
    )
    claimed = Exists(CmorClaim.objects.filter(case=OuterRef("pk"), withdrawn_on=None))
    return IS_OPEN & Q(~claimed, contract__ends_on__range=left)


def assess(case: Case, today: date) -> cmor.Assessment | None:
    """None while the customer has not left."""
    contract, point = case.contract, case.contract.point
    if contract.ends_on is None or contract.ends_on > today:
        return None
    lines = LetterLine.objects.filter(invoice__contract=contract, letter__kind=Letter.Kind.NOTICE)
    noticed = {line.invoice_id for line in lines.select_related("letter") if line.letter.notified_on}
    bills = [
        cmor.Bill(
            each.pk,
            each.issued_on,
            each.supply,
            each.unpaid_supply,
            each.pk in noticed,
            each.consumption_from,
        )
        for each in contract.invoices.filter(is_deposit=False)
    ]
    is_small = (
        point.voltage == point.Voltage.LOW
        if point.is_electricity
        else points.is_small([], contract.yearly_use or 0)
    )
    return cmor.assess(bills, contract.starts_on, contract.ends_on, today, is_small=is_small)


@transaction.atomic
def claim(case: Case, today: date, author: User | None = None) -> CmorClaim:
    Customer.objects.lock([case.contract.customer_id])
    case.contract.refresh_from_db()
    assessment = assess(case, today)
    if assessment is None:
        raise Refusal(_("The customer has not left."))
    if assessment.obstacles:
        raise Refusal(" ".join(str(OBSTACLES[each]) for each in assessment.obstacles))
    if CmorClaim.objects.filter(case__contract=case.contract, withdrawn_on=None).exists():
        raise Refusal(_("A CMOR is already claimed on this supply."))

    (number,) = Counter.objects.take("CMOR", today.year, 1)
    made = CmorClaim.objects.create(
        number=number,
        case=case,
        unpaid=assessment.debt,
        amount=assessment.amount,
        claimed_on=today,
        author=author,
    )
    made.invoices.set(assessment.invoice_ids)
    text = f"{number} · {format_euros(made.amount)}"
    Event.objects.create(case=case, kind=Event.Kind.CMOR_CLAIMED, happened_on=today, author=author, text=text)
    return made


def withdraw_if_paid(customer_ids: Collection[int], today: date, **kwargs: Any) -> None:
    standing = CmorClaim.objects.filter(withdrawn_on=None).prefetch_related("invoices")
    for made in fetch(standing, "case__contract__customer_id", customer_ids):
        if total(invoice.unpaid_supply for invoice in made.invoices.all()) < made.unpaid:
            made.withdrawn_on = today
            made.save(update_fields=["withdrawn_on"])
            Event.objects.create(
                case_id=made.case_id, kind=Event.Kind.CMOR_WITHDRAWN, happened_on=today, text=made.number
            )


def report_withdrawal(made: CmorClaim, today: date) -> None:
    waiting = CmorClaim.objects.filter(pk=made.pk, withdrawn_on__isnull=False, withdrawal_reported_on=None)
    if not waiting.update(withdrawal_reported_on=today):
        raise Refusal(_("This claim has no withdrawal left to report."))
