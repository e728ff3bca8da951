from datetime import date

from django.db.models import Exists, OuterRef

from billing.services.volture import assessment, closing, handover
from contracts.models import Voltura
from contracts.models.voltura import UNDECIDED, State
from contracts.services.isolation import one_by_one


def bring_up_to_date(today: date) -> None:
    """It comes before the day's dunning, so that no request leaves against a point that has changed hands."""
    in_hand = Voltura.objects.filter(closed_on=None).order_by("pk")
    one_by_one(
        in_hand.filter(state=State.ACCEPTED, effective_on__lte=today),
        lambda voltura: handover.carry_out(voltura, today, None),
    )
    one_by_one(in_hand.filter(state__in=UNDECIDED), lambda voltura: _follow_the_arrears(voltura, today))
    bills = closing.closing_bills(OuterRef("carried_out_on"), OuterRef("effective_on"))
    one_by_one(
        in_hand.filter(Exists(bills.filter(contract=OuterRef("old_contract"))), awaits_bill=True),
        lambda voltura: closing.note_bill(assessment.locked(voltura, State.CARRIED_OUT), today),
    )


def _follow_the_arrears(voltura: Voltura, today: date) -> None:
    """So that the list and the export show the date that accepting it would give."""
    voltura = assessment.locked(voltura, *UNDECIDED)
    assessment.work_out(voltura, today)
    voltura.save()
