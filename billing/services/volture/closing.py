"""The old holder's accounts. A closing bill of ours gives back by itself the days billed past the end."""

from datetime import date

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.models import Bill, BillingRun, Invoice
from billing.rules.bills.content import FINAL
from billing.services.bills import runs
from billing.services.volture import assessment
from common.errors import Refusal
from common.models import User
from common.workdays import month_end
from contracts.models import Voltura
from contracts.services import care


def _old_bills(voltura: Voltura) -> QuerySet[Bill]:
    return Bill.objects.standing().filter(contract=voltura.old_contract_id).order_by("pk")


def closing_bills(carried_out_on: object, effective_on: object) -> QuerySet[Bill]:
    """One made before the voltura, for a later last day, does not count."""
    is_for_this_end = Q(issued_on__gte=carried_out_on) | Q(last__lt=effective_on)
    return Bill.objects.standing().filter(is_for_this_end, kind__in=FINAL).order_by("pk")


def closing_bill(voltura: Voltura) -> Bill | None:
    if not voltura.carried_out_on:
        return None
    bills = closing_bills(voltura.carried_out_on, voltura.effective_on)
    return bills.filter(contract=voltura.old_contract_id).first()


def billed_past_the_end(voltura: Voltura) -> QuerySet[Bill]:
    return _old_bills(voltura).filter(last__gte=voltura.effective_on).exclude(kind__in=FINAL)


def imported_past_the_end(voltura: Voltura) -> QuerySet[Invoice]:
    """An imported invoice does not say which days it covers, so each one issued since is in doubt."""
    imported = Invoice.objects.filter(contract=voltura.old_contract_id, bill=None, is_deposit=False)
    until = voltura.carried_out_on or date.max
    return imported.filter(issued_on__gt=voltura.effective_on, issued_on__lte=until).order_by(
        "issued_on", "pk"
    )


def begin(voltura: Voltura, today: date) -> None:
    """Find who must close the accounts, and draft what can be billed already. The caller saves."""
    if old := voltura.old_contract:
        first = _old_bills(voltura).first()
        ours_from = max(old.starts_on, old.billed_from or (first.first if first else date.min))
        voltura.awaits_bill = bool(old.offer_id) and (first is not None or ours_from <= voltura.eve)
        voltura.awaits_elsewhere = (
            not voltura.awaits_bill
            or ours_from > voltura.effective_on
            or imported_past_the_end(voltura).exists()
        )
    run = BillingRun.objects.order_by("month").last()
    if run and voltura.eve <= month_end(run.month):
        for contract in (old, voltura.contract):
            if contract and contract.offer_id:
                runs.redraft(run, contract, today)
    _close_if_done(voltura, today)


def note_bill(voltura: Voltura, today: date) -> None:
    """The caller holds the old holder's lock."""
    if voltura.awaits_bill and (bill := closing_bill(voltura)):
        voltura.awaits_bill = False
        care.log(voltura, gettext_lazy("Closing bill %(number)s is issued."), today, None, number=bill)
        _close_if_done(voltura, today)
        voltura.save()


@transaction.atomic
def confirm_closed_elsewhere(voltura: Voltura, reference: str, today: date, author: User | None) -> Voltura:
    voltura = assessment.locked(voltura, Voltura.State.CARRIED_OUT)
    if not voltura.awaits_elsewhere:
        raise Refusal(_("No other system has accounts left to close for this voltura."))
    voltura.awaits_elsewhere = False
    text = gettext_lazy("The other billing system has closed the old holder's accounts: %(reference)s")
    care.log(voltura, text, today, author, reference=reference)
    _close_if_done(voltura, today)
    voltura.save()
    return voltura


def _close_if_done(voltura: Voltura, today: date) -> None:
    if not (voltura.awaits_bill or voltura.awaits_elsewhere):
        voltura.closed_on = today
