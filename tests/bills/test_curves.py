"""Hourly and daily prices, on what the meter recorded."""

from datetime import timedelta
from decimal import Decimal

import pytest

from billing.models import Curve, GasTax
from billing.services.bills import explanation
from billing.services.metering.reading_import import ReadingsImporter
from contracts.rules.means import Series
from contracts.services import indices
from tests.billed import Billed, amounts, stretch_tariffs
from tests.story import day

pytestmark = pytest.mark.django_db

D = Decimal
SEPTEMBER = [day("2024-09-01") + timedelta(offset) for offset in range(30)]


def pun(on, hour):
    """Invented, and different in every hour, since GME's own prices may not be passed on."""
    return D(50 + 7 * hour + on.day).scaleb(-3)


@pytest.fixture
def hourly():
    stretch_tariffs("2024-01-01")
    days = {(Series.PUN, on): [pun(on, hour) for hour in range(24)] for on in SEPTEMBER}
    indices.set_days(days, origin="test")
    return Billed("LUCE-ORARIA", starts="2024-09-01", ends_on=SEPTEMBER[-1], yearly_use=3000)


def energy(bill):
    return [
        each
        for each in bill.content.entries
        if each.label.startswith("Energia") and "perdite" not in each.label
    ]


def test_a_real_load_curve_bills_on_hourly_prices(hourly, shared):
    content = (shared / "metering" / "ExportData_settembre.csv").read_bytes()
    importer = ReadingsImporter(day("2024-10-05"), point=hourly.contract.point.code)
    assert importer.run("ExportData_settembre.csv", content).problems == []
    bill = hourly.bill("2024-09")

    rows = [
        line.replace('"', "").replace(",", ".").split(";")[1:97] for line in content.decode().splitlines()[1:]
    ]
    quarters = [
        (D(kwh), pun(on, at // 4))
        for on, row in zip(SEPTEMBER, rows, strict=True)
        for at, kwh in enumerate(row)
    ]
    assert (bill.content.basis, bill.content.consumption) == ("curve", sum(kwh for kwh, _price in quarters))
    cost = sum(kwh * price for kwh, price in quarters)
    assert sum(each.amount for each in energy(bill)) == pytest.approx(cost, abs=D("0.015"))


def test_a_curve_that_comes_late_settles_the_month_on_its_own_hours(hourly):
    hourly.read("2024-08-31", 0), hourly.read("2024-09-30", 300)
    on_the_mean = hourly.bill("2024-09")
    curve = Curve(point=hourly.contract.point, month=SEPTEMBER[0])
    curve.days = {on: [10_000] + [0] * 95 for on in SEPTEMBER}  # all of it just after midnight
    curve.save()
    settlement = hourly.bill("2024-10")

    assert settlement.content.peak_kw == 40
    # 10 kWh a day, at 0,051 € on the 1st and up to 0,080 € on the 30th.
    assert sum(each.amount for bill in (on_the_mean, settlement) for each in energy(bill)) == D("19.65")


@pytest.mark.parametrize(("step", "expected"), [(1, "142.00"), (30, "130.81")])
def test_gas_takes_daily_prices_only_if_it_is_metered_daily(step, expected):
    # 220 Smc at 0,50 € and 80 at 0,40 €; or 300 at the month's mean of 0,415284 €, times 1,05.
    stretch_tariffs("2024-01-01")
    GasTax.objects.update(starts_on=day("2024-01-01"))
    quoted = [day("2024-08-30"), *SEPTEMBER]
    prices = {
        (series, on): [D("0.5" if on.day == 10 else "0.4")]
        for on in quoted
        for series in (Series.PSV, Series.PSV_WEEKEND)
    }
    indices.set_days(prices, origin="test")
    firm = Billed("GAS-IMPRESA-INDICE", starts="2024-09-01", customer={"kind": "business"})
    for offset in range(0, 31, step):
        firm.read(day("2024-08-31") + timedelta(offset), 220 * (offset >= 10) + 80 * (offset == 30))

    bill = firm.bill("2024-09")
    assert amounts(bill, "Gas") == [D(expected)]
    gas = next(explanation.sections(bill.content)).lines[0]
    assert [str(each) for each in gas.indices] == ([] if step == 1 else ["PSV 09/2024"])
