"""The short cuts that a large run takes must give what the long way gives."""

import json
from decimal import Decimal as D
from pathlib import Path

import pytest

from billing.models import Bill, Draft, Sending
from billing.rules.pricing import Tariffs
from billing.rules.pricing.tariffs import Dated
from billing.services.bills import earlier, runs
from common import bulk
from tests.billed import Billed, stretch_tariffs
from tests.story import day


def test_a_bill_stored_long_ago_opens_the_same_from_its_json():
    raw = Path(__file__).with_name("stored_bill.json").read_bytes()
    content = Bill(data=json.loads(raw)).content
    bill = earlier.EarlierBill(1, 1, content.kind, content.issued_on, content.first, content.last, False, raw)
    assert bill.open() == content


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

    (stored,) = earlier.of_contracts([home.pk])[home.pk]
    assert stored.open() == home.latest.content
    assert stored.open().entries == drafted.content.entries
    assert stored.open().heading.customer.name == customer["name"]
    assert Sending.objects.get(bill=stored.pk).message.recipient == "zoe@example.com"
    assert not Draft.objects.exists()


def test_a_remembered_rate_is_given_only_for_its_own_day_and_keys():
    january, february = day("2026-01-01"), day("2026-02-01")
    tariffs = Tariffs(
        {"a": [Dated(january, None, D(1)), Dated(february, None, D(2))], "b": [Dated(january, None, D(10))]}
    )
    asked = [(january, "a"), (february, "a"), (february, "a", "b"), (january, "a")]
    assert [tariffs.rate(*each).value for each in asked] == [1, 2, 12, 1]
