"""The tariffs and indices that the next bills and estimates need, and don't have."""

from collections.abc import Iterator
from datetime import date

from django.db.models import Exists, OuterRef, Q
from django.utils.translation import gettext as _

from billing.services.pricing import tariff_gaps
from common.workdays import plus, plus_months
from contracts.models import Commodity, Contract, IndexValue, Offer
from contracts.rules.bands import Band
from contracts.rules.market import Index

DAYS_AHEAD = 14
DAYS_TO_BILL = 5  # into a month, by which the last one's indices are out and its billing should have begun


def month_to_bill(today: date) -> date:
    return plus_months(plus(today, -DAYS_TO_BILL).replace(day=1), -1)


def _running(today: date) -> Q:
    return Q(ends_on=None) | Q(ends_on__gte=month_to_bill(today))


def offers_in_use(today: date) -> list[Offer]:
    return list(Offer.objects.filter(Exists(Contract.objects.filter(_running(today), offer=OuterRef("pk")))))


def missing_tariffs(offers: list[Offer], today: date) -> Iterator[str]:
    this_month = today.replace(day=1)
    months = sorted({plus_months(this_month, -1), this_month, plus(today, DAYS_AHEAD).replace(day=1)})
    supplied = Contract.objects.filter(_running(today), offer__in=offers)
    gaps: dict[date, list[str]] = {}
    for _name, group, missing in tariff_gaps.coverage(months):
        is_alike = Q(point__commodity=group.commodity)
        if group.commodity == Commodity.ELECTRICITY:
            is_alike &= Q(point__voltage=group.voltage)
        if missing and supplied.filter(is_alike).exists():
            gaps.setdefault(missing[0], []).append(str(group.label))
    for month, labels in sorted(gaps.items()):
        text = _("The tariffs of %(month)s are missing, and its bills need them: %(names)s.")
        yield text % {"month": f"{month:%m/%Y}", "names": "; ".join(labels)}


def missing_indices(offers: list[Offer], today: date) -> Iterator[str]:
    followed = {
        charge.source.name.partition("_")[0]  # PUN_HOURLY follows the PUN
        for offer in offers
        for phase in offer.prices.phases
        for charge in phase.charges
        if charge.source
    }
    # The GO's last value stands until there is another.
    needed = [index for index in Index if index in followed and index != Index.GO]
    billed, coming = month_to_bill(today), plus(today, DAYS_AHEAD).replace(day=1)
    values = IndexValue.objects.filter(band=Band.F0)
    for month, known, text in (
        (
            billed,
            values.filter(month=billed, is_forward=False),
            _("The indices of %(month)s are missing, and its bills need them: %(names)s."),
        ),
        (
            coming,
            values.filter(month=coming),
            _("There is no forward price for %(month)s, which the offers' estimates need: %(names)s."),
        ),
    ):
        present = set(known.values_list("index", flat=True))
        if missing := [index for index in needed if index not in present]:
            yield text % {"month": f"{month:%m/%Y}", "names": ", ".join(missing)}
