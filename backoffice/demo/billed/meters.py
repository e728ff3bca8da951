"""The distributors' readings and curves, which arrive on the first working day of each month."""

from collections.abc import Iterator
from datetime import date

from backoffice.demo import portfolio, prices, staff
from backoffice.demo.billed import usage
from backoffice.demo.billed.cast import SUPPLIES, Bands, Supply
from billing.models import Reading
from billing.services.metering import curves, readings
from common.roles import Role
from common.workdays import Calendar, plus
from contracts.models import Contract, SupplyPoint
from contracts.rules import bands


def act(today: date) -> None:
    if today != Calendar().on_or_after(today.replace(day=1)):
        return
    last = plus(today.replace(day=1), -1)
    contracts = Contract.objects.filter(customer__in=portfolio.invented_ids()).exclude(offer=None)
    for contract in contracts.select_related("customer", "point", "offer").order_by("pk"):
        if supply := _supply_of(contract):
            first = max(last.replace(day=1), supply.billed_from)
            if days := list(bands.days(first, min(last, contract.ends_on or last))):
                _send(supply, contract.point, days, today)
    if contracts:
        prices.publish(last.replace(day=1))


def _supply_of(contract: Contract) -> Supply | None:
    """Of the cast, or of a point that a scene brought in. A contract that a user made gets no readings."""
    point = contract.point
    if supply := SUPPLIES.get((contract.customer.code, point.commodity)):
        is_theirs = point.code.endswith(contract.customer.code[1:])
        return supply if is_theirs else None
    is_invented = point.history.filter(history_type="+", history_change_reason=portfolio.ORIGIN).exists()
    if not (is_invented and contract.offer and contract.yearly_use and point.applications.exists()):
        return None
    if point.contracts.count() > 1:  # its dials would not follow on from the last holder's
        return None
    return Supply(
        contract.offer.code, contract.yearly_use, str(point.power_kw or 0), starts_on=contract.starts_on
    )


def _send(supply: Supply, point: SupplyPoint, days: list[date], today: date) -> None:
    if supply.bands == Bands.HOURLY:
        curves.store(
            {(point.pk, day): usage.curve(supply, point.code, day) for day in days}, portfolio.ORIGIN
        )
        return
    if supply.new_meter_on in days:
        _change_meter(supply, point, supply.new_meter_on, today)
    rows = [_reading(supply, point, day) for day in _read_on(supply, days)]
    readings.record_all(rows, today, portfolio.ORIGIN)
    if days[-1].month in supply.self_read_in:
        row = _reading(supply, point, days[-1])
        if not point.readings.filter(read_on=row.read_on).exists():  # or a user has typed it in
            readings.record_self_reading(point, row.read_on, row.dials, today, staff.member(Role.OPERATOR))


def _read_on(supply: Supply, days: list[date]) -> Iterator[date]:
    if days[0] == supply.billed_from:
        yield plus(days[0], -1)
    is_unread = supply.unread and supply.unread[0] <= days[-1] <= supply.unread[1]
    if not is_unread and days[-1].month not in supply.self_read_in:
        yield from days if supply.is_read_daily else days[-1:]


def _reading(supply: Supply, point: SupplyPoint, day: date) -> Reading:
    is_new = day > (supply.new_meter_on or day)
    dials = usage.dials(supply, point.code, day, is_new=is_new)
    if supply.misread and supply.misread[0] == day:
        dials[min(dials)] += supply.misread[1]
    peak = usage.peak_kw(supply, point.code, day) if point.is_electricity else None
    return readings.new(point, day, dials, meter=usage.serial(point.code, is_new=is_new), peak_kw=peak)


def _change_meter(supply: Supply, point: SupplyPoint, day: date, today: date) -> None:
    readings.change_meter(
        point,
        day,
        last=usage.dials(supply, point.code, day),
        first=usage.dials(supply, point.code, day, is_new=True),
        serial=usage.serial(point.code, is_new=True),
        today=today,
        author=staff.member(Role.OPERATOR),
    )
