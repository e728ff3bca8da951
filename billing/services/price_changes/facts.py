"""Reading what a change of prices depends on, for many contracts at once."""

from collections.abc import Iterable, Sequence
from datetime import date

from django.db.models import QuerySet

from billing.models import Sheet
from billing.services.price_changes.rights import PricesOn
from common.db.bulk import fetch, grouped
from common.models import Document
from contracts.models import Contract, Customer, Offer, PriceChange
from contracts.rules import points
from contracts.rules.price_steps import Taker

CHUNK = 500


def locked(contract_ids: Sequence[int]) -> list[Contract]:
    """Those that are billed here, read afresh under their customers' lock."""
    chosen = Contract.objects.filter(pk__in=contract_ids).exclude(offer=None)
    Customer.objects.lock(chosen.values_list("customer_id", flat=True))
    return list(chosen.select_related("customer", "point").prefetch_related("offer").order_by("pk"))


def with_all(changes: QuerySet[PriceChange]) -> QuerySet[PriceChange]:
    whole = changes.select_related("customer", "contract__point", "letter").defer("letter__html")
    return whole.prefetch_related("old_offer", "new_offer")


def small_customers(customer_ids: Iterable[int], today: date) -> set[int]:
    """By voltage and volume alone, of the supplies that have not ended."""
    supplies = Contract.objects.exclude(ends_on__lt=today).select_related("point")
    supplies = supplies.only("customer_id", "yearly_use", "point__commodity", "point__voltage")
    return {
        customer_id
        for customer_id, own in grouped(fetch(supplies, "customer_id", customer_ids), _holder).items()
        if points.is_small(
            (each.point.voltage for each in own if each.point.is_electricity),
            sum(each.yearly_use or 0 for each in own if not each.point.is_electricity),
        )
    }


def _holder(contract: Contract) -> int:
    return contract.customer_id


def taker_of(contract: Contract, options: Sequence[str]) -> Taker:
    is_home = contract.customer.kind == Customer.Kind.HOUSEHOLD
    return Taker(is_home=is_home, options=frozenset(options), voltage=contract.point.voltage or "BT")


def suits(offer: Offer, contract: Contract) -> bool:
    return offer.suits(contract.customer.kind, contract.point.commodity, contract.point.voltage)


def summary_sheets(offer_ids: Iterable[int]) -> dict[tuple[int, bool], Document]:
    """The latest scheda sintetica of each offer, for households and for others."""
    sheets = Sheet.objects.filter(kind=Sheet.Kind.SUMMARY).select_related("document").order_by("pk")
    return {(s.offer_id, s.for_households): s.document for s in fetch(sheets, "offer_id", offer_ids)}


def new_change(
    contract: Contract, kind: str, old: PricesOn, into: Offer | None, day: date, *, is_small: bool
) -> PriceChange:
    """Not saved. The customer keeps the options that the new offer also has."""
    assert old.offer
    kept = [each for each in contract.options if into is None or each in into.prices.options]
    is_promised = kind in (PriceChange.Kind.WRITTEN, PriceChange.Kind.RENEWAL)
    return PriceChange(
        contract=contract,
        customer=contract.customer,
        kind=kind,
        old_offer=old.offer,
        old_since=old.since,
        old_options=contract.options,
        new_offer=into,
        new_options=kept,
        due_on=day,
        effective_on=day,
        is_small=is_small,
        promised_months=(old.offer.renewal_notice_months or 0) if is_promised else 0,
    )
