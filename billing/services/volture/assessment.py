"""What follows from a request, and what stands in its way."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.models import UNPAID_SUPPLY, Invoice, Mandate
from billing.services.metering import readings
from common.errors import Invalid
from common.models.fields import money_sum
from common.money import ZERO
from contracts.models import Contract, Customer, Ending, GeneralTerms, Offer, Voltura
from contracts.models.voltura import UNDECIDED
from contracts.rules import voltura as rules
from contracts.rules.voltura import Basis, Fault
from contracts.services import care

FAULTS = {
    Fault.BEFORE_OCCUPATION: gettext_lazy(
        "The effective date can't precede occupation, which began on %(day)s."
    ),
    Fault.BEFORE_OLD_START: gettext_lazy(
        "The present holder's contract must keep at least its first day. The earliest date is %(day)s."
    ),
    Fault.SUPPLY_HAS_ENDED: gettext_lazy(
        "Our supply of this point has ended, so no date before %(day)s is possible. "
        "If the meter is closed, make a new contract for a subentro instead."
    ),
    Fault.BEFORE_WE_SELL: gettext_lazy(
        "The point is not ours yet, so the date can't precede the request, which came on %(day)s."
    ),
    Fault.TOO_LONG_AFTER_SIGNING: gettext_lazy(
        "With a change of seller the date is at most 60 days after signing: %(day)s at the latest."
    ),
    Fault.TOO_FAR_AHEAD: gettext_lazy("The date is over a year after signing. The latest is %(day)s."),
}
CUT_FOR_SAFETY = (Ending.State.SUSPENDING, Ending.State.SUSPENDED, Ending.State.REACTIVATING)


def locked(voltura: Voltura, *states: str) -> Voltura:
    """The voltura as it stands, once the newcomer and the point's holders are ours."""
    holders = Contract.objects.filter(point=voltura.point_id).values_list("customer_id", flat=True)
    Customer.objects.lock([voltura.customer_id, *holders])
    return care.locked(voltura, *states)


def overdue(voltura: Voltura, today: date) -> QuerySet[Invoice]:
    """The arrears of the last holder, and of any other since the newcomer moved in."""
    before = Contract.objects.filter(point=voltura.point_id).exclude(pk=voltura.contract_id or 0)
    last = before.order_by("-starts_on").values("pk")[:1]
    holders = before.filter(Q(pk__in=last) | Q(ends_on__gte=voltura.occupied_on))
    late = Invoice.objects.filter(contract__in=holders, unpaid__gt=0, due_on__lt=today, is_deposit=False)
    return late.alias(left=UNPAID_SUPPLY).filter(left__gt=0).order_by("due_on", "pk")


def _dating(voltura: Voltura, arrears: Decimal, today: date) -> tuple[rules.Dating, Contract | None]:
    latest = Contract.objects.filter(point=voltura.point_id).order_by("starts_on").last()
    holding = rules.Holding(latest.starts_on, latest.ends_on) if latest else None
    dating = rules.dating(voltura.as_rules(), holding, today, has_arrears=arrears > 0)
    return dating, None if dating.basis == Basis.CHANGE_OF_SELLER else latest


def work_out(voltura: Voltura, today: date) -> None:
    """The date, the one who leaves and the fees, as of today. Nothing is saved."""
    arrears = overdue(voltura, today).aggregate(sum=money_sum(UNPAID_SUPPLY))["sum"]
    dating, old = _dating(voltura, arrears, today)
    voltura.old_contract, voltura.arrears = old, arrears if old else ZERO
    voltura.effective_on, voltura.basis = dating.effective_on, dating.basis.value
    source = voltura.offer or old
    voltura.terms = terms = source.terms if source else GeneralTerms.objects.get(code="standard")
    voltura.fee = terms.request_fee
    is_gas = not voltura.point.is_electricity
    voltura.distributor_cost = rules.distributor_cost(terms.gas_voltura_cost, is_gas=is_gas)


def check_form(voltura: Voltura, today: date) -> None:
    """What makes a request unfit even to record."""
    if problem := next(_form_problems(voltura, today), None):
        raise problem


def obstacles(voltura: Voltura, today: date) -> list[str]:
    """Why it can't be accepted or, once accepted, carried out."""
    dating, old = _dating(voltura, voltura.arrears, today)
    if voltura.state in UNDECIDED:
        found = [str(problem) for problem in _form_problems(voltura, today)]
    elif dating.fault or (dating.effective_on, old) != (voltura.effective_on, voltura.old_contract):
        found = [
            _("The point's contracts have changed since it was accepted. Refuse it, and record it anew.")
        ]
    else:
        found = []
    if not voltura.identity_copy_id:
        found.append(_("The copy of the identity document is missing."))
    if old and (ending := old.endings.filter(state__in=CUT_FOR_SAFETY).first()):
        message = _("The supply is suspended for fraud or danger, or about to be. Settle %(number)s first.")
        found.append(message % {"number": ending})
    if rival := voltura.point.applications.filter(closed_on=None, contract=None).first():
        found.append(
            _("New contract %(number)s is under way on this point. Settle it first.") % {"number": rival}
        )
    return found


def pays_by_debit(voltura: Voltura) -> bool:
    return (
        bool(voltura.iban) or Mandate.objects.filter(customer=voltura.customer_id, revoked_on=None).exists()
    )


def yearly_use(voltura: Voltura) -> int | None:
    old = voltura.old_contract
    return old.yearly_use if voltura.yearly_use is None and old else voltura.yearly_use


def _form_problems(voltura: Voltura, today: date) -> Iterator[Invalid]:
    if voltura.opened_on > today:
        yield Invalid("opened_on", _("The date is in the future."))
    if voltura.signed_on > voltura.opened_on:
        yield Invalid("signed_on", _("The form can't have been signed after it reached us."))
    dating, old = _dating(voltura, voltura.arrears, today)
    if old and old.customer_id == voltura.customer_id:
        yield Invalid("tax_code", _("This customer already holds the point."))
    if dating.fault:
        yield Invalid("wanted_on", str(FAULTS[dating.fault]), day=f"{dating.limit:%d/%m/%Y}")
    if voltura.title == Voltura.Title.OTHER and not voltura.title_details:
        yield Invalid("title_details", _("Say what the title is: a loan for use, for example."))
    yield from _supply_problems(voltura)
    if voltura.dials:
        try:
            readings.check(readings.new(voltura.point, voltura.read_on or today, voltura.dials), today)
        except Invalid as problem:
            yield Invalid("f0" if problem.field == "dials" else problem.field, str(problem))


def _supply_problems(voltura: Voltura) -> Iterator[Invalid]:
    point, kind, offer = voltura.point, voltura.customer.kind, voltura.offer
    for field in () if point.is_electricity else ("use_category", "withdrawal_class"):
        if not getattr(voltura, field):
            yield Invalid(field, _("A gas voltura needs the use category and the withdrawal class."))
    if voltura.pays_tv_licence and not (point.is_electricity and kind == Customer.Kind.HOUSEHOLD):
        yield Invalid("pays_tv_licence", _("The TV licence goes only on a household's electricity."))
    if offer is None:
        if not voltura.old_contract or voltura.old_contract.offer_id:
            yield Invalid(
                "offer", _("Choose an offer. Only a point that is billed elsewhere can go without.")
            )
        return
    if not offer.suits(kind, point.commodity, point.voltage):
        yield Invalid("offer", _("This offer is not for this kind of customer, service or voltage."))
    if not Offer.objects.on_sale(voltura.signed_on).filter(pk=offer.pk).exists():
        yield Invalid("offer", _("This offer was not on sale on the day of signing."))
    by_card = voltura.pays_by_card and offer.by_card
    if not (offer.by_transfer or by_card or (offer.by_direct_debit and pays_by_debit(voltura))):
        yield Invalid(
            "iban", _("This offer takes no bank transfers. Enter a mandate, or choose another offer.")
        )
    if yearly_use(voltura) is None:
        yield Invalid("yearly_use", _("Enter the expected yearly use: the first bills may rest on it."))
