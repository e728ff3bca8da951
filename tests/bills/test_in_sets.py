"""The short cuts that a large run takes must give what the long way gives."""

import json
from decimal import Decimal as D
from pathlib import Path

import pytest

from billing.models import Bill, Draft, Sending
from billing.rules.bills.content import Issued
from billing.rules.pricing import Tariffs
from billing.rules.pricing.tariffs import Dated
from billing.services.bills import earlier, runs
from common.db import bulk
from tests.billed import Billed, stretch_tariffs
from tests.story import day


def outline(bill):
    return [getattr(bill, name) for name in Issued.__annotations__]


def test_a_bill_stored_long_ago_opens_the_same_from_its_json():
    data = json.loads(Path(__file__).with_name("stored_bill.json").read_bytes())
    whole = Bill(data=data).content
    parts = data["heading"]["point"]["supplied_from"], json.dumps(data["months"]), json.dumps(data["entries"])
    opened = earlier.Opened(
        earlier.EarlierBill(1, 1, whole.kind, whole.issued_on, whole.first, whole.last, None, *parts)
    )
    assert outline(opened) == outline(whole)


@pytest.mark.django_db
def test_only_the_latest_bill_comes_with_its_lines(django_assert_num_queries):
    stretch_tariffs()
    home = Billed(yearly_use=1200)
    january, february = home.bill("2026-01").content, home.bill("2026-02").content
    older, latest = map(earlier.Opened, earlier.of_contracts([home.pk])[home.pk])

    with django_assert_num_queries(0):
        assert (outline(latest), older.months) == (outline(february), january.months)
    with django_assert_num_queries(1):
        assert outline(older) == outline(january)


@pytest.mark.django_db
def test_drafts_and_bills_written_in_bulk_are_whole(monkeypatch):
    monkeypatch.setattr(bulk, "HANDFUL", 0)
    stretch_tariffs()
    customer = {"name": 'Zoë "D\'Prova" \\ €', "email": "zoe@example.com", "bill_delivery": "email"}
    home = Billed(billed_from=day("2026-01-01"), yearly_use=1200, customer=customer)
    today = day("2026-02-05")
    run = runs.run_for(day("2026-01-01"), today)

    runs.start_drafting(run, today)
    drafted = home.draft
    runs.start_drafting(run, today)
    assert home.draft.pk == drafted.pk
    runs.start_issuing(run, today)

    stored = home.latest
    assert outline(stored.content) == outline(drafted.content)
    assert stored.content.heading.customer.name == customer["name"]
    assert Sending.objects.get(bill=stored.pk).message.recipient == "zoe@example.com"
    assert not Draft.objects.exists()


def test_a_remembered_rate_is_given_only_for_its_own_day_and_keys():
    january, february = day("2026-01-01"), day("2026-02-01")
    tariffs = Tariffs(
        {"a": [Dated(january, None, D(1)), Dated(february, None, D(2))], "b": [Dated(january, None, D(10))]}
    )
    asked = [(january, "a"), (february, "a"), (february, "a", "b"), (january, "a")]
    assert [tariffs.rate(*each).value for each in asked] == [1, 2, 12, 1]
