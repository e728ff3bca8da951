"""Rebuilding what was taken by fraud. The next bill settles each month at its own prices and taxes."""

from datetime import date
from decimal import Decimal

import msgspec
from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django_stubs_ext import StrOrPromise

from billing.models.reading import Reconstruction
from billing.rules.metering import rebuilding
from billing.rules.metering.rebuilding import CannotRebuild, Method, Rebuilding
from billing.services.endings import use, words
from common.errors import Invalid, Refusal
from common.models import User
from common.money import format_number
from contracts.models import Ending
from contracts.services import care, care_letters


def work_out(
    ending: Ending, first: date, last: date, method: Method, figure: Decimal | None, today: date
) -> Rebuilding:
    """Nothing is stored."""
    contract = ending.contract
    if not ending.is_proven_fraud:
        raise Refusal(_("Use is rebuilt only after a manager has approved a measure for fraud."))
    if not contract.starts_on <= first <= last:
        raise Invalid("first", _("The period must begin within the contract, and before it ends."))
    if last >= today or last > (contract.ends_on or last):
        raise Invalid("last", _("The period must be over, and within the contract."))
    if contract.reconstructions.filter(cancelled_on=None, first__lte=last, last__gte=first).exists():
        raise Refusal(_("Some of these days are already rebuilt. Cancel that reconstruction first."))
    if method == Method.DISTRIBUTOR and not (figure and figure > 0):
        raise Invalid("figure", _("Give the distributor's total."))
    if method == Method.METER_ERROR and not (figure and 0 < figure < 100):
        raise Invalid("figure", _("Give a percentage above 0 and under 100."))
    meter = use.meter_of(contract)
    if contract.offer_id is None and use.wholly_measured(meter, first, last) is None:
        raise Refusal(
            _("It is billed elsewhere, so first enter the readings that open and close the period.")
        )
    try:
        found = rebuilding.rebuild(meter, first, last, method, figure or Decimal(0))
    except CannotRebuild as error:
        raise Invalid(
            "method", _("The readings or the yearly use that this method needs are missing.")
        ) from error
    if found.taken <= 0:
        message = _("This gives %(total)s, no more than the %(counted)s already counted.")
        raise Refusal(
            message % {"total": format_number(found.total, 0), "counted": format_number(found.counted, 0)}
        )
    return found


@transaction.atomic
def rebuild(
    ending: Ending,
    first: date,
    last: date,
    method: Method,
    figure: Decimal | None,
    source: str,
    today: date,
    author: User | None,
) -> Reconstruction:
    ending = care.locked(ending)
    working = work_out(ending, first, last, method, figure, today)
    if not source.strip():
        raise Invalid("source", _("Name the report that shows the fraud and its dates."))
    made = Reconstruction.objects.create(
        contract=ending.contract,
        ending=ending,
        first=first,
        last=last,
        stored_working=msgspec.to_builtins(working),
        source=source,
        made_on=today,
    )
    _tell(made, gettext_lazy("Use rebuilt from %(first)s to %(last)s: %(why)s"), source, today, author)
    return made


@transaction.atomic
def cancel(ending: Ending, reason: str, today: date, author: User | None) -> None:
    """The latest one. The next bill gives back whatever was billed on it."""
    ending = care.locked(ending)
    if not (made := ending.reconstructions.filter(cancelled_on=None).order_by("pk").last()):
        raise Refusal(_("There is no reconstruction to cancel."))
    made.cancelled_on = today
    made.save(update_fields=["cancelled_on"])
    text = gettext_lazy("The reconstruction from %(first)s to %(last)s is cancelled: %(why)s")
    _tell(made, text, reason, today, author)


def _tell(made: Reconstruction, text: StrOrPromise, why: str, today: date, author: User | None) -> None:
    care.log(made.ending, text, today, author, first=made.first, last=made.last, why=why)
    context = {"made": made, "method": words.METHODS[made.working.method]}
    draft = care_letters.Draft(made.ending, "ending-rebuilt", context, is_formal=not made.cancelled_on)
    care_letters.issue(draft, today, author)
