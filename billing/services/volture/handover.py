"""Carrying a voltura out: one contract ends, and the next begins."""

from datetime import date

from django.db import transaction
from django.utils.translation import gettext_lazy

from billing.models import Item, Mandate
from billing.rules.metering.readings import Basis
from billing.services.bank import mandates
from billing.services.deposits.signing import ask_at_signing
from billing.services.metering import reading_words, readings
from billing.services.receivables import items
from billing.services.service_requests import steps as service_requests
from billing.services.volture import assessment, closing, letters
from billing.signals import holder_changed
from common.errors import Refusal
from common.models import User
from contracts.models import Contract, Customer, ServiceRequest, Voltura
from contracts.services import care
from contracts.services.records import announce, end_contract, take_point_over

# What the old holder asked of the distributor, and the newcomer did not.
NOT_FOR_THE_NEWCOMER = (ServiceRequest.Kind.DISCONNECTION, ServiceRequest.Kind.POWER_CHANGE)


@transaction.atomic
def carry_out(voltura: Voltura, today: date, author: User | None) -> Voltura:
    voltura = assessment.locked(voltura, Voltura.State.ACCEPTED)
    if voltura.effective_on > today:
        raise care.not_now(voltura)
    if obstacles := assessment.obstacles(voltura, today):
        raise Refusal(" ".join(obstacles))
    hand_over(voltura, today, author)
    return voltura


def hand_over(voltura: Voltura, today: date, author: User | None) -> None:
    """The caller holds both customers' lock, and has found no obstacle."""
    if old := voltura.old_contract:
        end_contract(old, voltura.eve)
        text = gettext_lazy("The supply ends on %(day)s, by voltura %(number)s.")
        care.log(old, text, today, author, day=voltura.eve, number=voltura)
    contract = _start_contract(voltura)
    take_point_over(contract, today)
    voltura.carry_out(contract, today)
    voltura.save()
    text = gettext_lazy("Voltura carried out: the new contract runs from %(day)s.")
    care.log(voltura, text, today, author, day=voltura.effective_on)

    _store_reading(voltura, today, author)
    mandates.take_on(voltura, _mandate(voltura), today, author)
    _charge_fees(voltura, contract, today, author)
    is_automatic = voltura.pays_by_card or assessment.pays_by_debit(voltura)
    ask_at_signing(contract, pays_by_debit_or_card=is_automatic, today=today, author=author)

    announce([each.customer_id for each in (old, contract) if each], today)
    _withdraw_requests(voltura, today, author)
    holder_changed.send(Voltura, voltura=voltura, today=today, author=author)

    closing.begin(voltura, today)
    letter = letters.to_newcomer(voltura, "done", today, author)
    voltura.answer = voltura.answer or letter
    voltura.save()
    letters.to_leaver(voltura, "left", today, author)


def _start_contract(voltura: Voltura) -> Contract:
    point, is_home = voltura.point, voltura.customer.kind == Customer.Kind.HOUSEHOLD
    if not point.is_electricity:
        point.use_category, point.withdrawal_class = voltura.use_category, voltura.withdrawal_class
        point.save(update_fields=["use_category", "withdrawal_class"])
    return Contract.objects.create(
        customer=voltura.customer,
        point=point,
        terms=voltura.terms,
        offer=voltura.offer,
        starts_on=voltura.effective_on,
        billed_from=voltura.effective_on if voltura.offer else None,
        resident=voltura.resident if is_home else None,
        pays_tv_licence=voltura.pays_tv_licence,
        yearly_use=assessment.yearly_use(voltura),
    )


def _store_reading(voltura: Voltura, today: date, author: User | None) -> None:
    """An implausible one is held like any other, and the two bills then wait for a person."""
    if not voltura.dials:
        return
    day = voltura.reading_day
    last = readings.latest(voltura.point, day)
    row = readings.new(voltura.point, day, voltura.dials, Basis.SELF, factor=last.factor if last else None)
    readings.record_all([row], today, voltura.number, author)
    text = gettext_lazy("Self-reading %(dials)s recorded for the end of %(day)s.")
    care.log(voltura, text, today, author, dials=reading_words.dials(voltura.dials), day=day)


def _mandate(voltura: Voltura) -> Mandate:
    return Mandate(
        reference=voltura.number,
        iban=voltura.iban,
        holder=voltura.account_holder,
        signed_on=voltura.signed_on,
    )


def _charge_fees(voltura: Voltura, contract: Contract, today: date, author: User | None) -> None:
    fees = {Item.Kind.REQUEST_FEE: voltura.fee, Item.Kind.DISTRIBUTOR_COST: voltura.distributor_cost}
    items.add_once(
        [
            Item(
                contract=contract,
                kind=kind,
                amount=amount,
                arose_on=today,
                about=f"Voltura {voltura.number}",
                cause=f"{kind}:voltura:{voltura.pk}",
                author=author,
            )
            for kind, amount in fees.items()
        ]
    )


def _withdraw_requests(voltura: Voltura, today: date, author: User | None) -> None:
    pending = ServiceRequest.objects.filter(
        contract__point=voltura.point, kind__in=NOT_FOR_THE_NEWCOMER, state__in=ServiceRequest.PENDING
    )
    for request in pending.order_by("pk"):
        service_requests.withdraw(request, today, author, reason=f"Voltura {voltura.number}")
        text = gettext_lazy("The old holder's request %(number)s to the distributor is withdrawn.")
        care.log(voltura, text, today, author, number=request)
