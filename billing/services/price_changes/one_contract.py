"""Moving a contract to another offer: because the seller decides it, or because the customer asks."""

from datetime import date

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.services.price_changes import facts, rights
from billing.services.price_changes.progress import Desk
from common.db.bulk import batched
from common.errors import Invalid, Refusal
from common.models import User
from common.workdays import plus, plus_months
from contracts.models import Contract, Customer, Offer, PriceChange
from contracts.rules.price_notice import Notice
from contracts.services import care

Kind = PriceChange.Kind

DAYS_TO_POST = 5  # allowed for in the day that we suggest
MONTHS_BACK, MONTHS_AHEAD = 3, 24  # a day beyond these is taken for a slip of the keys


def earliest_day(today: date, *, is_small: bool) -> date:
    """If the letter leaves today."""
    return Notice(is_small=is_small).earliest_change(today)


def suggested_day(today: date, *, is_small: bool) -> date:
    return earliest_day(plus(today, DAYS_TO_POST), is_small=is_small)


def is_small(contract: Contract, today: date) -> bool:
    return bool(facts.small_customers([contract.customer_id], today))


def _under_way(contract: Contract) -> PriceChange | None:
    return facts.with_all(contract.price_changes.of_offer().filter(closed_on=None)).first()


def refuse_if_far(day: date, today: date) -> None:
    if not plus_months(today, -MONTHS_BACK) <= day <= plus_months(today, MONTHS_AHEAD):
        message = _("Choose a day from %(back)d months ago to %(ahead)d months ahead.")
        raise Invalid("effective_on", message, back=MONTHS_BACK, ahead=MONTHS_AHEAD)


def _checked(contract: Contract, kind: str, into: Offer, day: date, today: date) -> PriceChange:
    old = rights.prices_on(contract, date.max)
    if into.is_draft or not facts.suits(into, contract):
        raise Invalid("into", _("This offer is not for this kind of customer, service or voltage."))
    if into == old.offer:
        raise Invalid("into", _("The contract already has this offer."))
    refuse_if_far(day, today)
    if day <= old.since:
        message = _("The present offer began on %(day)s. Choose a later day.")
        raise Invalid("effective_on", message, day=f"{old.since:%d/%m/%Y}")
    if contract.ends_on and contract.ends_on < max(day, today):
        message = _("The supply ends on %(day)s, so its offer can't change.")
        raise Invalid("effective_on", message, day=f"{contract.ends_on:%d/%m/%Y}")
    return facts.new_change(contract, kind, old, into, day, is_small=is_small(contract, today))


def _locked(contract: Contract) -> Contract:
    if found := facts.locked([contract.pk]):
        return found[0]
    raise Refusal(_("This contract is billed elsewhere, so its prices are changed there."))


def _busy(change: PriceChange) -> Refusal:
    return Refusal(
        _("Another change of offer is under way (%(number)s). Withdraw it first.") % {"number": change}
    )


def _open(change: PriceChange, today: date, author: User | None) -> PriceChange:
    desk = Desk(today, author)
    desk.open([change])
    desk.save()
    return change


@transaction.atomic
def move(contract: Contract, into: Offer, day: date, today: date, author: User | None = None) -> PriceChange:
    """The customer asks for it, so it needs no notice. It replaces a change of ours that would come later."""
    contract = _locked(contract)
    if ours := _under_way(contract):
        if ours.kind == Kind.MOVE or ours.effective_on < max(day, plus(today, 1)):
            raise _busy(ours)
        desk = Desk(today, author)
        desk.withdraw(ours, care.in_italian(gettext_lazy("the customer chose another offer.")), tell=False)
        desk.save()
    if not Offer.objects.on_sale(today).filter(pk=into.pk).exists():
        raise Invalid("into", _("This offer is not on sale today."))
    return _open(_checked(contract, Kind.MOVE, into, day, today), today, author)


@transaction.atomic
def impose(
    contract: Contract, into: Offer, day: date, reason: str, today: date, author: User | None = None
) -> PriceChange:
    contract = _locked(contract)
    if other := _under_way(contract):
        raise _busy(other)
    change = _checked(contract, Kind.UNILATERAL, into, day, today)
    if day < (earliest := change.notice.earliest_change(today)):
        message = _("With the notice that this customer is due, the earliest day is %(day)s.")
        raise Invalid("effective_on", message, day=f"{earliest:%d/%m/%Y}")
    change.reason = reason
    return _open(change, today, author)


@transaction.atomic
def withdraw(changes: QuerySet[PriceChange], reason: str, today: date, author: User | None = None) -> int:
    """Those of them that have not taken effect. Each customer is told."""
    Customer.objects.lock(changes.values_list("customer_id", flat=True))
    ahead = changes.exclude(new_offer=None).filter(closed_on=None, effective_on__gt=today)
    ids = list(ahead.values_list("pk", flat=True))
    if not ids:
        raise Refusal(_("Only a change of offer that has not taken effect can be withdrawn."))
    for chunk in batched(ids, facts.CHUNK):
        desk = Desk(today, author)
        for change in facts.with_all(PriceChange.objects.filter(pk__in=chunk)):
            desk.withdraw(change, reason)
        desk.save()
    return len(ids)
