"""An ending's charges, from their working to the item on the closing bill."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django_stubs_ext import StrOrPromise

from billing.models import Item
from billing.rules.metering.consumption import months
from billing.services.endings import use
from billing.services.receivables import items
from common.errors import Invalid, Refusal
from common.models import User
from common.workdays import plus
from contracts.models import Ending
from contracts.models.ending import EndingCharge
from contracts.rules.exit_fee import Balancing, BalancingMonth, ByMonth, ExitFee, Working
from contracts.services import care, care_letters

State = Ending.State
OVER = (State.ENDED, State.DONE)


def add(ending: Ending, working: Working, today: date, author: User | None) -> EndingCharge:
    charge = EndingCharge(ending=ending)
    _keep(charge, working, today, author)
    return charge


def _keep(charge: EndingCharge, working: Working, today: date, author: User | None) -> None:
    charge.freeze(working)
    charge.save()
    if charge.amount is not None:
        text = gettext_lazy("%(charge)s worked out: %(amount)s.")
        _log(charge, text, today, author, amount=charge.amount)


def _log(
    charge: EndingCharge, text: StrOrPromise, today: date, author: User | None, **values: object
) -> None:
    care.log(charge.ending, text, today, author, charge=EndingCharge.Kind(charge.kind).label, **values)


def confirmed(fee: ExitFee, at_signing: ByMonth, at_exit: ByMonth, source: str) -> ExitFee:
    fee = fee.priced(at_signing, at_exit, source)
    if fee.amount is None:
        raise Invalid("at_signing", _("Give both forward prices for every month."))
    if not source.strip():
        raise Invalid("source", _("Say where these prices come from: the customer may ask for proof."))
    return fee


@transaction.atomic
def price_exit_fee(
    ending: Ending, at_signing: ByMonth, at_exit: ByMonth, source: str, today: date, author: User | None
) -> None:
    """For a withdrawal that was recorded before its forward prices were at hand."""
    ending = care.locked(ending, State.RUNNING, State.ENDED)
    charge, fee = unpriced_fee(ending)
    _keep(charge, confirmed(fee, at_signing, at_exit, source), today, author)
    _tell(charge, today, author)


def unpriced_fee(ending: Ending) -> tuple[EndingCharge, ExitFee]:
    for charge in ending.charges.all():
        if charge.is_unpriced and isinstance(fee := charge.working, ExitFee):
            return charge, fee
    raise Refusal(_("No exit fee is waiting to be worked out."))


def _tell(charge: EndingCharge, today: date, author: User | None) -> None:
    context = {"ending": charge.ending, "charge": charge}
    care_letters.issue(care_letters.Draft(charge.ending, "ending-charge", context), today, author)
    if charge.ending.state in OVER:
        post(charge.ending, today)


def shorten(ending: Ending, last_day: date, today: date) -> None:
    """The supply went on beyond the day that the charges took. They can only fall."""
    for charge in ending.charges.filter(waived_on=None):
        if not isinstance(working := charge.working, Balancing):
            later = working.leaving_on(last_day)
            if charge.amount is None or (later.amount or 0) < charge.amount:
                _keep(charge, later, today, None)


def post(ending: Ending, today: date) -> None:
    """Only once the supply has ended, or a periodic bill would take them. The caller holds the lock."""
    about = care.in_italian(gettext_lazy("Withdrawal %(number)s, as worked out in our letter"), number=ending)
    due = {each.cause: each for each in ending.charges.filter(waived_on=None, amount__gt=0)}
    posted = items.add_once(
        [
            Item(
                contract_id=ending.contract_id,
                kind=charge.kind,
                amount=charge.amount or 0,
                arose_on=today,
                about=about,
                cause=cause,
            )
            for cause, charge in due.items()
        ]
    )
    for item in posted:
        _log(
            due[item.cause],
            gettext_lazy("%(charge)s: %(amount)s goes on the bill."),
            today,
            None,
            amount=item.amount,
        )


@transaction.atomic
def waive(ending: Ending, kind: str, reason: str, today: date, author: User) -> None:
    ending = care.locked(ending, State.RUNNING, *OVER)
    if not (charge := ending.charges.filter(kind=kind, waived_on=None).first()):
        raise Refusal(_("There is no such charge to waive."))
    if not reason.strip():
        raise Invalid("reason", _("Give the reason."))
    charge.waived_on = today
    charge.save()
    items.cancel_causes([charge.cause], today)
    _log(charge, gettext_lazy("%(charge)s waived: %(reason)s"), today, author, reason=reason)
    _tell(charge, today, author)


def balancing_months(ending: Ending) -> list[tuple[date, date, Decimal | None]]:
    """The days between notice and exit, by month, each with its volume if all of it was measured."""
    contract, notice = ending.contract, ending.notice
    if contract.point.is_electricity or not (ending.is_withdrawal and ending.state in OVER):
        raise Refusal(_("Balancing costs are only for a gas supply that the customer has already left."))
    if ending.charges.filter(kind=EndingCharge.Kind.BALANCING).exists():
        raise Refusal(_("The balancing costs are already worked out."))
    assert notice and ending.last_day
    meter = use.meter_of(contract)
    spans = months(max(plus(notice.word_on, 1), contract.starts_on), ending.last_day)
    return [(first, last, use.wholly_measured(meter, first, last)) for first, last in spans]


@transaction.atomic
def charge_balancing(
    ending: Ending, rows: Sequence[BalancingMonth], source: str, today: date, author: User | None
) -> EndingCharge:
    ending = care.locked(ending)
    if [(row.first, row.last) for row in rows] != [span[:2] for span in balancing_months(ending)]:
        raise Refusal(_("Give the figures of each month between notice and exit."))
    if not source.strip():
        raise Invalid("source", _("Say where these prices come from: the customer may ask for proof."))
    if not (working := Balancing(tuple(rows), source)).amount:
        raise Refusal(_("The imbalance price was never above the PSV, so there is nothing to pass on."))
    charge = add(ending, working, today, author)
    _tell(charge, today, author)
    return charge
