"""The daily run only proposes: asking for a deposit, or giving one back, is a person's decision."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from functools import partial

from django.db.models import Exists, F, OuterRef, Q, QuerySet
from django.utils.translation import gettext_lazy as _

from billing.models import Debit, Mandate, SecurityRequest
from billing.services.deposits import asking, assessment, returning
from billing.services.deposits.assessment import Need
from common.models import Counter
from common.models.fields import money
from common.money import ZERO
from common.workdays import plus, plus_months
from contracts.models import CareEvent, Contract, Customer
from contracts.rules import deposit
from contracts.services.care import in_italian
from contracts.services.isolation import in_chunks, one_by_one

Purpose, State = SecurityRequest.Purpose, SecurityRequest.State
Finder = Callable[[Sequence[Contract], date], Iterator[SecurityRequest]]

CONTRACTS_AT_ONCE = 500
# How far back each day looks, so that days without a run lose nothing.
LATE_PAYMENT_DAYS = 7
NEW_MANDATE_DAYS = 30
FAILED_DEBIT_DAYS = 70  # a debit can come back eight weeks after it was collected
QUIET_MONTHS = 6  # after a person has dropped one


def bring_up_to_date(today: date) -> None:
    _drop_the_overtaken(today)
    for candidates, finder in (
        (_irregular(today), _to_provide),
        (_running_out(today), _to_renew),
        (_no_longer_needed(today), _to_return),
    ):
        ids = list(candidates.order_by("pk").values_list("pk", flat=True))
        in_chunks(ids, partial(_propose, candidates, finder, today), CONTRACTS_AT_ONCE)


def _drop_the_overtaken(today: date) -> None:
    is_return, is_proposal = Q(purpose=Purpose.RETURN), Q(state=State.PROPOSED)
    held = money(F("contract__deposit") + F("contract__guarantee"))
    same_guarantee = Q(contract__guarantee__gt=0, contract__guarantee_ends_on=F("guarantee_ends_on"))
    overtaken = SecurityRequest.objects.filter(
        (~is_return & Q(contract__ends_on__lt=today))
        | (is_return & Q(contract__deposit=0, contract__guarantee=0))
        | (Q(purpose=Purpose.RENEW) & ~same_guarantee)
        | (is_proposal & Q(purpose=Purpose.RESTORE, required__lte=held)),
        closed_on=None,
    )

    def drop(request: SecurityRequest) -> None:
        Customer.objects.lock([request.customer_id])
        if current := overtaken.filter(pk=request.pk).first():
            asking.close(current, in_italian(_("It is no longer needed.")), today, None)

    one_by_one(overtaken, drop)


def _free(purpose: str, today: date) -> QuerySet[Contract]:
    """With nothing in hand, and nothing of the kind that a person has lately decided."""
    decided = Q(purpose=purpose, was_decided=True, closed_on__gt=plus_months(today, -QUIET_MONTHS))
    own = SecurityRequest.objects.filter(Q(closed_on=None) | decided, contract=OuterRef("pk"))
    return Contract.objects.filter(~Exists(own))


def _irregular(today: date) -> QuerySet[Contract]:
    late = assessment.late_shares().filter(made_on__gte=plus(today, -LATE_PAYMENT_DAYS))
    failed = Debit.objects.filter(
        state=Debit.State.FAILED, batch__collect_on__gte=plus(today, -FAILED_DEBIT_DAYS)
    )
    return (
        _free(Purpose.PROVIDE, today)
        .filter(Q(pk__in=late.values("invoice__contract")) | Q(pk__in=failed.values("invoice__contract")))
        .exclude(ends_on__lt=today)
    )


def _running_out(today: date) -> QuerySet[Contract]:
    """Whatever else is in hand, and once for each day of expiry."""
    seen_to = SecurityRequest.objects.exclude(state=State.GUARANTEED).filter(
        Q(closed_on=None) | Q(state=State.PAID) | Q(was_decided=True),
        contract=OuterRef("pk"),
        purpose=Purpose.RENEW,
        guarantee_ends_on=OuterRef("guarantee_ends_on"),
    )
    expiring = Contract.objects.filter(~Exists(seen_to), guarantee__gt=0, guarantee_ends_on__isnull=False)
    return expiring.exclude(ends_on__lt=today)


def _no_longer_needed(today: date) -> QuerySet[Contract]:
    """The deposit of a contract that is billed here is left to its closing bill."""
    mandates = Mandate.objects.filter(
        revoked_on=None, signed_on__range=(plus(today, -NEW_MANDATE_DAYS), today)
    )
    has_ended, holds_any = Q(ends_on__lt=today), Q(deposit__gt=0) | Q(guarantee__gt=0)
    released_before = plus_months(today.replace(day=1), -deposit.GUARANTEE_MONTHS_AFTER)
    return _free(Purpose.RETURN, today).filter(
        (has_ended & Q(deposit__gt=0, offer=None))
        | Q(guarantee__gt=0, ends_on__lt=released_before)
        | (~has_ended & holds_any & Q(customer__in=mandates.values("customer")))
    )


def _to_provide(contracts: Sequence[Contract], today: date) -> Iterator[SecurityRequest]:
    gathered = assessment.gather(contracts, today)
    for contract in contracts:
        facts, held = gathered[contract.pk], contract.deposit + contract.guarantee_on(today)
        if not (facts.late_on or facts.failed_on):
            continue
        # The spend costs queries, so it waits for the proposal's page unless it decides the matter.
        amount = assessment.need(contract, facts, today).amount if held else deposit.amount(facts)
        if not held or (amount and amount > held):
            request = asking.draft(
                contract, Purpose.PROVIDE, Need(True, ZERO, assessment.reason(facts)), today
            )
            request.amount = amount - held if amount else None
            yield request


def _to_renew(contracts: Sequence[Contract], today: date) -> Iterator[SecurityRequest]:
    text = _("The guarantee is valid until %(day)s, and must last to the third month after the contract.")
    for contract in contracts:
        if deposit.guarantee_falls_short(contract.guarantee_ends_on, contract.ends_on, today):
            need = Need(True, contract.guarantee, in_italian(text, day=contract.guarantee_ends_on))
            request = asking.draft(contract, Purpose.RENEW, need, today)
            request.amount, request.guarantee_ends_on = contract.guarantee, contract.guarantee_ends_on
            yield request


def _to_return(contracts: Sequence[Contract], today: date) -> Iterator[SecurityRequest]:
    gathered = assessment.gather(contracts, today)
    for contract in contracts:
        if asking.has_ended(contract, today):
            reason = in_italian(returning.ENDED, day=contract.ends_on)
        elif deposit.ground(gathered[contract.pk]).calls_for_one:
            continue
        else:
            reason = assessment.reason(gathered[contract.pk])
        request = asking.draft(contract, Purpose.RETURN, Need(False, ZERO, reason), today)
        request.amount = contract.deposit or contract.guarantee
        yield request


def _propose(candidates: QuerySet[Contract], finder: Finder, today: date, ids: Sequence[int]) -> None:
    Customer.objects.lock(Contract.objects.filter(pk__in=ids).values_list("customer_id", flat=True))
    contracts = candidates.filter(pk__in=ids).select_related("customer", "point", "terms").order_by("pk")
    found = list(finder(list(contracts), today))
    for request, number in zip(
        found, Counter.objects.take(asking.SERIES, today.year, len(found)), strict=True
    ):
        request.number = number
    SecurityRequest.objects.bulk_create(found)
    CareEvent.objects.bulk_create(asking.first_step(request) for request in found)
