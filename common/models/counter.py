import re

from django.db import models


class CounterManager(models.Manager["Counter"]):
    def take(self, prefix: str, year: int, count: int) -> list[str]:
        """The next numbers of a year's series, with no gaps: the row stays locked until commit."""
        if not count:
            return []
        counter, _ = self.select_for_update().get_or_create(series=f"{prefix}-{year}")
        first = counter.last + 1
        counter.last += count
        counter.save(update_fields=["last"])
        return [f"{counter.series}-{number:06}" for number in range(first, counter.last + 1)]


class Counter(models.Model):
    NUMBER = re.compile(r".+-\d{4}-\d{6,}")

    series = models.CharField(max_length=20, primary_key=True)
    last = models.PositiveIntegerField(default=0)

    objects = CounterManager()

    class Meta:
        default_permissions = ()
