"""Records that keep a folded copy of their text, so that a search works alike on any database."""

from collections.abc import Iterable
from typing import Any, ClassVar, Self, TypeVar

from django.db import models, transaction

from common.db.bulk import batched, fetch, save_all
from contracts.rules import search

M = TypeVar("M", bound="Searchable")


class SearchableQuerySet(models.QuerySet[M]):
    """The copy follows writes in bulk too. `bulk_update` goes through `update`."""

    def containing(self, needles: Iterable[str]) -> Self:
        return self.filter(*(models.Q(search_text__contains=needle) for needle in needles))

    def bulk_create(self, objs: Iterable[M], *args: Any, **kwargs: Any) -> list[M]:
        rows = list(objs)
        for row in rows:
            row.fold()
        if fields := kwargs.get("update_fields"):
            kwargs["update_fields"] = self.model.with_folded(fields)
        return super().bulk_create(rows, *args, **kwargs)

    def update(self, **values: Any) -> int:
        if self.model.with_folded(values) == set(values):
            return super().update(**values)
        with transaction.atomic():
            ids = list(self.values_list("pk", flat=True))
            count = super().update(**values)
            self._fold_again(ids)
        return count

    def fold_missing(self) -> None:
        """For rows from before there was a search."""
        self._fold_again(list(self.filter(search_text="").values_list("pk", flat=True)))

    def _fold_again(self, ids: list[int]) -> None:
        for batch in batched(ids):
            save_all(fetch(self.model._default_manager.all(), "pk", batch), list(self.model.folded))


class Searchable(models.Model):
    search_text = models.TextField(default="", editable=False)

    folded: ClassVar[dict[str, tuple[str, ...]]]  # each folded column, and the fields that it is made of
    phone_fields: ClassVar[tuple[str, ...]] = ()

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.fold()
        if fields := kwargs.get("update_fields"):
            kwargs["update_fields"] = self.with_folded(fields)
        super().save(*args, **kwargs)

    @classmethod
    def with_folded(cls, fields: Iterable[str]) -> set[str]:
        """These fields, and the folded columns that change with them."""
        names = set(fields)
        return names | {column for column, sources in cls.folded.items() if names.intersection(sources)}

    def fold(self) -> None:
        for column, sources in self.folded.items():
            setattr(self, column, self.haystack(*sources))

    def haystack(self, *fields: str) -> str:
        texts = ((search.phone if name in self.phone_fields else str)(getattr(self, name)) for name in fields)
        return search.haystack(*texts)
