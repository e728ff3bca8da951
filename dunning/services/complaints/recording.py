"""Taking in a complaint or an information request, and putting its record right."""

from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.models import Bill, Invoice
from common.errors import Invalid, Refusal
from common.models import Counter, User
from common.workdays import plus_months
from contracts.models import Commodity, Complaint, Contract, Customer
from contracts.models.address import ADDRESS_FIELDS
from contracts.models.complaint import TOPICS, Deadline, State
from contracts.rules import complaints as rules
from contracts.rules import quality
from contracts.rules.complaints import Topic
from contracts.services import care
from dunning.models import Hold
from dunning.rules.vocabulary import HoldKind
from dunning.services import holds
from dunning.services.complaints import indemnities, progress
from dunning.services.timeline.advance import react

OLDEST_YEARS = 10


@transaction.atomic
def record(complaint: Complaint, today: date, original: tuple[str, bytes] | None = None) -> Complaint:
    """Store a new one. It needs a customer, a topic and the facts: the rest is filled in if left out.

    One of the protected kinds gets its hold here, so a request that has left is revoked at once.
    """
    Customer.objects.lock([complaint.customer_id])
    complaint.opened_on, complaint.facts = today, complaint.facts.strip()
    complaint.received_on = complaint.received_on or today
    _find_supply(complaint)
    _fill_in(complaint)
    _check(complaint, today)
    (complaint.number,) = Counter.objects.take("REC" if complaint.is_complaint else "INF", today.year, 1)
    complaint.save()
    text = gettext_lazy("%(kind)s received on %(day)s: %(topic)s.")
    kind, topic = Complaint.Kind(complaint.kind), TOPICS[complaint.topic]
    care.log(
        complaint, text, today, complaint.author, kind=kind.label, day=complaint.received_on, topic=topic
    )
    if original:
        care.attach(complaint, gettext_lazy("What the customer sent"), original, today, complaint.author)
    _apply_rules(complaint, today, complaint.author)
    return complaint


def _find_supply(complaint: Complaint) -> None:
    contracts = Contract.objects.filter(customer=complaint.customer_id)
    if complaint.contract and complaint.contract.customer_id != complaint.customer_id:
        raise Invalid("contract", _("This supply is another customer's."))
    if number := complaint.invoice_number:
        ours = Q(pk__in=Invoice.objects.filter(number=number).values("contract"))
        billed = contracts.filter(
            ours | Q(pk__in=Bill.objects.filter(number=number).values("contract"))
        ).first()
        if billed is None:
            raise Invalid("invoice_number", _("The customer has no bill with this number."))
        if complaint.contract not in (None, billed):
            raise Invalid("invoice_number", _("This bill is for the supply %(point)s."), point=billed.point)
        complaint.contract = billed
    if complaint.contract is None and (some := list(contracts[:2])):
        if len(some) > 1:
            raise Invalid("contract", _("Choose the supply. If it is about several, record one for each."))
        complaint.contract = some[0]


def _fill_in(complaint: Complaint) -> None:
    customer, point = complaint.customer, complaint.contract.point if complaint.contract else None
    complaint.name = complaint.name or customer.name
    if not any(getattr(complaint, name) for name in ADDRESS_FIELDS):
        complaint.street, complaint.postcode, complaint.city, complaint.province = customer.postal_address
    if point:
        complaint.commodity, complaint.supply_address = point.commodity, point.address
    complaint.customer_type = quality.customer_type(
        is_gas=complaint.commodity == Commodity.GAS,
        is_medium_voltage=bool(point and point.voltage == "MT"),
        is_household=customer.kind == Customer.Kind.HOUSEHOLD,
    ).value


def _check(complaint: Complaint, today: date) -> None:
    try:
        complaint.clean_fields(exclude=("number", "author", "state"))
    except ValidationError as error:
        field, messages = next(iter(error.message_dict.items()))
        raise Invalid(field, messages[0]) from error
    if complaint.received_on > today:
        raise Invalid("received_on", _("It can't have been received in the future."))
    if complaint.received_on < plus_months(today, -12 * OLDEST_YEARS):
        raise Invalid("received_on", _("That is too long ago. Check the year."))
    if complaint.four_monthly and complaint.contract and complaint.contract.offer_id:
        raise Invalid("four_monthly", _("This supply is billed here, at least every two months."))
    same = ("customer_id", "contract_id", "kind", "topic", "received_on", "invoice_number", "facts")
    twins = Complaint.objects.filter(**{name: getattr(complaint, name) for name in same})
    if twin := twins.exclude(state=State.VOID).first():
        raise Refusal(_("This is already recorded, as %(number)s.") % {"number": twin})


def _apply_rules(complaint: Complaint, today: date, author: User | None) -> None:
    """Give it the deadlines of its kind and topic, and its hold. Those that it has already stay."""
    standards = rules.standards_for(Topic(complaint.topic), is_complaint=complaint.is_complaint)
    complaint.deadlines.exclude(standard__in=standards).delete()
    for standard in standards:
        limit = rules.limit_for(standard, complaint.received_on, four_monthly=complaint.four_monthly)
        figures = {"days": limit.days, "base": limit.base, "due_on": limit.last_day()}
        owed_on = None if standard in rules.CORRECTIONS.values() else today
        complaint.deadlines.get_or_create(standard=standard.value, defaults=figures | {"owed_on": owed_on})
    indemnities.accrue(list(complaint.deadlines.all()), today)
    if complaint.protects:
        protect(complaint, complaint.received_on, today, author)
    progress.save(complaint, today)


def protect(complaint: Complaint, since: date, today: date, author: User | None) -> None:
    if Hold.objects.filter(complaint=complaint).exists():
        return
    hold = Hold(
        complaint=complaint,
        customer=complaint.customer,
        contract=complaint.contract,
        kind=HoldKind.COMPLAINT.value,
        reason=f"{complaint.number}, {care.in_italian(TOPICS[complaint.topic]).lower()}",
        starts_on=since,
        author=author,
    )
    holds.place_hold(hold, today)
    text = gettext_lazy(
        "No suspension can be requested until the answer has left and any correction is credited."
    )
    care.log(complaint, text, today, author)


def release_hold(complaint: Complaint, why: str, today: date, author: User | None) -> bool:
    """The caller holds the customer's lock, and has the case react if there was a hold.

    It stays while a correction is owed: nobody is cut off over an amount that we have admitted to be wrong.
    """
    is_owed = complaint.deadlines.corrections().filter(met_on=None).exclude(owed_on=None).exists()
    if complaint.state != State.VOID and (is_owed or not complaint.answered_on):
        return False
    if hold := Hold.objects.filter(complaint=complaint, released_on=None).first():
        holds.release(hold, today, author, why)
        care.log(complaint, gettext_lazy("The hold on suspension is lifted."), today, author)
    return hold is not None


@transaction.atomic
def reclassify(complaint: Complaint, topic: str, today: date, author: User | None) -> None:
    """Make it a complaint about this topic. A hold that it has placed stays until the answer."""
    complaint = _untouched(complaint)
    if topic not in TOPICS or (complaint.is_complaint and topic == complaint.topic):
        raise Invalid("topic", _("Choose another topic."))
    complaint.kind, complaint.topic = Complaint.Kind.COMPLAINT, topic
    care.log(
        complaint, gettext_lazy("It is now a complaint about: %(topic)s."), today, author, topic=TOPICS[topic]
    )
    _apply_rules(complaint, today, author)


@transaction.atomic
def void(complaint: Complaint, reason: str, today: date, author: User | None) -> None:
    """For one entered twice, on the wrong supply or with the wrong day."""
    complaint = _untouched(complaint)
    if complaint.is_in_conciliation:
        raise Refusal(_("A conciliation is open. Record its outcome first."))
    complaint.void()
    why = care.in_italian(gettext_lazy("Recorded by mistake: %(reason)s"), reason=reason)
    care.log(complaint, why, today, author)
    for deadline in complaint.deadlines.all():
        indemnities.settle(deadline, today, author)
    progress.save(complaint, today)
    if release_hold(complaint, why, today, author):
        react([complaint.customer_id], today, author)


def _untouched(complaint: Complaint) -> Complaint:
    complaint = care.locked(complaint)
    if complaint.state != State.TO_ANSWER or Deadline.objects.filter(complaint=complaint).exclude(
        met_on=None
    ):
        raise Refusal(_("It has been answered, credited or set aside, so this can no longer be done."))
    return complaint


def handlers() -> QuerySet[User]:
    may = Q(groups__permissions__codename="change_complaint") | Q(is_superuser=True)
    return User.objects.filter(may, is_active=True).distinct().order_by("first_name", "username")


@transaction.atomic
def assign(complaint: Complaint, assignee: User | None, today: date, author: User | None) -> None:
    complaint = care.locked(complaint)
    if complaint.assignee != assignee:
        complaint.assignee = assignee
        complaint.save(update_fields=["assignee"])
        if assignee:
            care.log(complaint, gettext_lazy("Now in the hands of %(name)s."), today, author, name=assignee)
        else:
            care.log(complaint, gettext_lazy("No longer assigned to anyone."), today, author)
