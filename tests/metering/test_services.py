import random
from datetime import timedelta
from decimal import Decimal

import pytest

from billing.rules.metering.readings import Basis, intervals
from billing.services.metering import readings
from billing.services.metering.meters import Meters
from common.errors import Refusal
from contracts.models import Contract
from tests.metering.builders import TODAY, curve_file, dials, load, stored, supply, table
from tests.story import day

pytestmark = pytest.mark.django_db


@pytest.fixture
def point():
    point = supply().point
    load(table(point, "01/01/2026;1000;;A1", "31/01/2026;1300"))
    return point


def tell(point, on, value):
    return readings.record_self_reading(point, day(on), dials(value), TODAY, None)


def test_a_held_reading_says_why(point):
    assert tell(point, "2026-02-10", 1200).remark == "It is lower than the reading of 31/01/2026 (1.300)."
    assert "makes 12.700 kWh, where about 110 were expected" in tell(point, "2026-02-11", 14000).remark


def test_a_reading_that_goes_backwards_is_accepted_only_once_the_other_is_gone(point):
    load(table(point, "28/02/2026;1250"))
    held = point.readings.get(state="held")
    with pytest.raises(Refusal, match="Both can't be right"):
        readings.accept(held, None)
    readings.discard(point.readings.get(f0=1300), "letta male", None)
    readings.accept(held, None)
    assert [state for *_, state in stored(point)] == ["accepted", "discarded", "accepted"]
    with pytest.raises(Refusal, match="already accepted"):
        readings.accept(held, None)


def test_a_correction_may_move_the_date(point):
    readings.correct(point.readings.get(f0=1300), day("2026-02-02"), dials(1290), "", TODAY, None)
    assert stored(point)[1:] == [("31/01", 1300, "replaced"), ("02/02", 1290, "accepted")]


def test_a_meter_change_frees_the_readings_that_it_explains_and_cannot_then_vanish(point):
    load(table(point, "28/02/2026;150"))
    removed, installed = readings.change_meter(
        point, day("2026-02-10"), last=dials(1400), first=dials(0), serial="B2", today=TODAY, author=None
    )
    assert ({state for *_, state in stored(point)}, removed.meter) == ({"accepted"}, "A1")
    readings.discard(removed, "errore", None)
    with pytest.raises(Refusal, match="would then be lower"):
        readings.discard(installed, "errore", None)


def test_a_self_reading_of_gas_keeps_the_last_coefficient():
    point = supply(gas=True).point
    load(table(point, "01/01/2026;100;1,02", header="data;mc;coefficiente"))
    assert tell(point, "2026-01-20", 150).factor == Decimal("1.02")


@pytest.mark.parametrize("seed", range(5))
def test_whatever_people_do_the_accepted_readings_never_go_backwards(point, seed):
    chance = random.Random(seed)
    for _ in range(60):
        on, value = (
            day("2026-01-01") + timedelta(10 * chance.randrange(8)),
            dials(chance.randrange(900, 2500)),
        )
        row = chance.choice(point.readings.order_by("pk"))
        kind = chance.choice([Basis.ACTUAL, Basis.ACTUAL, Basis.SELF, Basis.ESTIMATED])
        try:
            match chance.randrange(6):
                case 0 | 1:
                    readings.accept(row, None)
                case 2:
                    readings.correct(row, chance.choice([on, row.read_on]), value, "", TODAY, None)
                case 3:
                    readings.discard(row, "no", None)
                case _:
                    readings.record_all([readings.new(point, on, value, kind)], TODAY, "test")
        except Refusal:
            pass
        intervals(each.as_rules(point) for each in point.readings.filter(state="accepted"))


def test_a_reading_on_a_handover_day_closes_one_contract_and_opens_the_next(django_assert_num_queries):
    old = supply()
    old.ends_on = day("2026-01-31")
    old.save()
    new = Contract.objects.create(
        customer=supply().customer, point=old.point, terms=old.terms, starts_on=day("2026-02-01")
    )
    load(table(old.point, "31/12/2025;0", "01/02/2026;310", "28/02/2026;590", "05/03/2026;1"))
    load(curve_file({"27/02/2026": ["0,1"] * 96}), point=old.point.code)
    with django_assert_num_queries(3):
        meters = Meters([old, new])

    def days(contract):
        return sorted(f"{each.day:%d/%m}" for each in meters.of(contract).readings)

    assert (days(old), days(new)) == (["31/01", "31/12"], ["28/02", "31/01"])
    assert (len(meters.of(old).curve), len(meters.of(new).curve)) == (0, 1)
