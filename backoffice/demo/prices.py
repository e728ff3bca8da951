"""The figures that nobody publishes, or that aren't bundled, so that every offer can be priced."""

from datetime import date
from decimal import Decimal

from backoffice.demo import spot_prices, staff
from backoffice.demo.portfolio import ORIGIN
from billing.models import GasTax, Tariff
from billing.services.pricing import sheets
from common.roles import Role
from common.workdays import plus, plus_months
from contracts.models import Commodity, IndexValue, Offer
from contracts.models.index import IndexDay
from contracts.rules import means
from contracts.rules.bands import Band
from contracts.rules.market import Index
from contracts.rules.means import Series
from contracts.services import indices, offers

QUARTERS = [date(year, month, 1) for year in (2025, 2026) for month in (1, 4, 7, 10)]
MODEL_QUARTER = QUARTERS[-1]
# The closer model for electricity in 2025.
MODEL_OF_2025 = date(2025, 7, 1)
FIRST_OF_2026 = date(2026, 1, 1)
# The bundle knows only the totals of these for early 2026, and a full set of parts would hide them.
PARTS_OF_KNOWN_TOTALS = {"sigma2", "sigma3", "msd", "cdispd", "asos_dnr_f"}
MEDIUM_VOLTAGE = {
    "dispatch_mt": "0.018",
    "dis_mt_f": "480",
    "dis_mt_p": "35",
    "dis_mt_c": "0.0006",
    "mis_mt": "240",
    "tras_mt": "0.011",
    "uc3_mt": "0.001",
    "uc6p_mt": "0",
    "uc6s_mt": "0",
    "asos_nd_mt_f": "320",
    "asos_nd_mt_p": "16",
    "asos_nd_mt_c": "0.035",
    "arim_nd_mt_f": "60",
    "arim_nd_mt_p": "3",
    "arim_nd_mt_c": "0.001",
}
# For each quarter of the year.
FORWARDS = {
    Index.PUN: ["0.124", "0.101", "0.109", "0.116"],
    Index.PSV: ["0.39", "0.34", "0.335", "0.365"],
}
FORWARD_YEARS = 6
GO = Decimal("0.0012")


def invent() -> None:
    _tariffs()
    _gas_taxes()
    _indices()


def publish(month: date) -> None:
    """Whatever the bills of a month that has ended need, and nobody has entered."""
    stored = indices.MonthlyValues(ORIGIN, None, is_invented=True)
    days: dict[tuple[Series, date], list[Decimal]] = {}
    for index in FORWARDS:
        actual = IndexValue.objects.filter(index=index, month=month, is_forward=False)
        known = {Band(each.band): each.value for each in actual}
        wanted = {Band.F0: _forward(index, month)} | known
        if index == Index.PUN:
            prices = spot_prices.pun(month, wanted)
            wanted = means.band_means(prices)
        else:
            prices = spot_prices.psv(month, wanted[Band.F0])
        for band in wanted.keys() - known.keys():  # one at a time, or a real F0 would be worked out again
            stored.put(index, month, {band: wanted[band]}, is_forward=False)
        days |= {(Series(index), day): own for day, own in prices.items()}
    stored.save()
    taken = set(IndexDay.objects.filter(day__gte=month).values_list("series", "day"))
    indices.set_days(
        {key: own for key, own in days.items() if key not in taken}, origin=ORIGIN, is_invented=True
    )


def issue_papers(today: date) -> None:
    """The catalogue's documents, and a draft for the manager to finish."""
    for offer in Offer.objects.on_sale(today).filter(sheets=None):
        sheets.issue(offer, today, staff.member(Role.MANAGER))
    if not Offer.objects.filter(published_on=None).exists():
        offers.new_version(Offer.objects.filter(code="LUCE-CASA-INDICE").latest("version"), today)


def _values_of(quarter: date) -> dict[tuple[str, str], Decimal]:
    return {(each.commodity, each.key): each.value for each in Tariff.objects.filter(starts_on=quarter)}


def _tariffs() -> None:
    model = _values_of(MODEL_QUARTER)
    model |= {(Commodity.ELECTRICITY, key): Decimal(value) for key, value in MEDIUM_VOLTAGE.items()}
    invented = []
    for first in QUARTERS:
        last = plus(plus_months(first, 3), -1)
        known = set(
            Tariff.objects.filter(starts_on__lte=last, ends_on__gte=first).values_list("key", flat=True)
        )
        left_out = known | PARTS_OF_KNOWN_TOTALS if first == FIRST_OF_2026 else known
        values = model | _values_of(MODEL_OF_2025) if first < FIRST_OF_2026 else model
        invented += [
            Tariff(
                commodity=commodity,
                key=key,
                starts_on=first,
                ends_on=last,
                value=value,
                origin=ORIGIN,
                is_invented=True,
            )
            for (commodity, key), value in values.items()
            if key not in left_out
        ]
    Tariff.objects.bulk_create(invented)


def _gas_taxes() -> None:
    """Those of 2026 stand for 2025, and take over again on their own date."""
    places = list(GasTax.objects.filter(starts_on=FIRST_OF_2026))
    for place in places:
        place.pk, place.starts_on, place.origin = None, QUARTERS[0], ORIGIN
    GasTax.objects.bulk_create(places, ignore_conflicts=True)


def _forward(index: Index, month: date) -> Decimal:
    return Decimal(FORWARDS[index][(month.month - 1) // 3])


def _indices() -> None:
    stored = indices.MonthlyValues(ORIGIN, None, is_invented=True)
    stored.put(Index.GO, QUARTERS[0], {Band.F0: GO}, is_forward=False)
    for index in FORWARDS:
        for offset in range(12 * FORWARD_YEARS):
            month = plus_months(QUARTERS[0], offset)
            stored.put(index, month, {Band.F0: _forward(index, month)}, is_forward=True)
    stored.save()
