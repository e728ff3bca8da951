import json

from billing.services.exports import INVOICES
from tests.story import Story, day


def test_the_export_has_interest_for_those_who_paid_late_or_not_at_all(db):
    punctual, late, _unpaid = stories = Story("2026-01-22"), Story("2026-01-23"), Story("2026-01-22")
    numbers = [story.bill("10000", due="2026-01-22").number for story in stories]
    punctual.pay("10000"), late.pay("10000")

    rows = {row["number"]: row for row in json.loads(INVOICES.write("json", day("2026-02-01")))}

    # A good payer's first ten days are at 2026's legal rate of 1.6%: 0.438 a day.
    assert [rows[number]["interest"] for number in numbers] == ["0.00", "0.44", "4.38"]
    assert [row["rate_missing_from"] for row in rows.values()] == [None] * 3
