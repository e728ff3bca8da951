"""Storing load curves."""

from collections.abc import Mapping, Sequence
from datetime import date

from billing.models import Curve
from common.db.bulk import BATCH, fetch, grouped, save_all

# By point id and day: the Wh of each quarter of an hour, or none to forget the day.
Days = Mapping[tuple[int, date], Sequence[int]]


def store(days: Days, origin: str) -> dict[tuple[int, date], list[int]]:
    """The caller holds the customers' lock. Returns what each day was before, empty if unknown."""
    months = grouped(days, lambda key: (key[0], key[1].replace(day=1)))
    rows = Curve.objects.filter(month__in={month for _point_id, month in months})
    known = {(row.point_id, row.month): row for row in fetch(rows, "point_id", (key[0] for key in months))}
    before: dict[tuple[int, date], list[int]] = {}
    new: list[Curve] = []
    changed: list[Curve] = []
    for (point_id, month), keys in months.items():
        curve = known.get((point_id, month)) or Curve(point_id=point_id, month=month)
        old = curve.days
        before |= {key: old.get(key[1], []) for key in keys}
        if any(before[key] != list(days[key]) for key in keys):
            curve.days, curve.origin = {**old, **{key[1]: days[key] for key in keys}}, origin
            (changed if curve.pk else new).append(curve)
    save_all(changed, ["packed", "origin"])
    Curve.objects.bulk_create(new, batch_size=BATCH)
    return before
