"""Bulk writes for models that keep a history."""

from collections.abc import Sequence

from django.db import models
from simple_history.utils import bulk_create_with_history, bulk_update_with_history

from common.models import User


class Changes:
    """Collects new and changed rows of one model, and writes them together with their history."""

    def __init__(self, model: type[models.Model]) -> None:
        self.model = model
        self.new: list[models.Model] = []
        self.changed: dict[int, models.Model] = {}
        self.fields: set[str] = set()

    def update(self, row: models.Model, values: dict[str, object]) -> bool:
        """Set the values that differ, and say whether any did."""
        different = {name: value for name, value in values.items() if getattr(row, name) != value}
        for name, value in different.items():
            setattr(row, name, value)
        if different and row.pk:
            self.changed[row.pk] = row
            self.fields |= different.keys()
        return bool(different)

    def save(self, author: User | None, reason: str) -> None:
        options = {"batch_size": 1000, "default_user": author, "default_change_reason": reason[:100]}
        if self.changed:
            changed: Sequence[models.Model] = list(self.changed.values())
            bulk_update_with_history(changed, self.model, sorted(self.fields), **options)
        if self.new:
            bulk_create_with_history(self.new, self.model, **options)
