"""Reading and writing rows in sets."""

import sqlite3
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence, Sized
from itertools import islice
from typing import Any, Protocol, TypeVar, cast, runtime_checkable

from django.db import connection, models, transaction
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.models.expressions import RawSQL

from common.db import copying

T = TypeVar("T")
K = TypeVar("K", bound=Hashable)
M = TypeVar("M", bound=models.Model)
IdList = RawSQL | list[int]

BATCH = 5_000
HANDFUL = 50  # up to here, COPY's extra round trips cost more than it saves


@runtime_checkable
class Folding(Protocol):
    """A model with columns made from its others. Its `bulk_create` fills them in, and so must a COPY."""

    @classmethod
    def with_folded(cls, fields: Iterable[str]) -> set[str]: ...

    def fold(self) -> None: ...


def batched(items: Iterable[T], size: int = BATCH) -> Iterator[list[T]]:
    iterator = iter(items)
    while batch := list(islice(iterator, size)):
        yield batch


def grouped(items: Iterable[T], key: Callable[[T], K]) -> defaultdict[K, list[T]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return groups


def id_list(ids: Iterable[int]) -> IdList:
    """For an `__in` lookup. Django takes longer to prepare each id than the database takes to find it."""
    written = ", ".join(f"{pk:d}" for pk in ids)
    return RawSQL(written, ()) if written else []


def fetch(rows: models.QuerySet[Any, T], field: str, values: Iterable[Any]) -> list[T]:
    """`filter(field__in=values)`, for more values than one query can carry."""
    wanted = sorted({value for value in values if value is not None})
    are_ids = all(type(value) is int for value in wanted)
    batches = (id_list(batch) if are_ids else batch for batch in batched(wanted))
    return [row for batch in batches for row in rows.filter(**{f"{field}__in": batch})]


def insert(rows: Iterable[M]) -> list[M]:
    """`bulk_create` for new rows of one model, and several times faster on PostgreSQL."""
    new = list(rows)
    if _worth_copying(new):
        with transaction.atomic(savepoint=False):
            for batch in batched(new):
                copying.insert(_folded(batch))
    elif new:
        type(new[0])._default_manager.bulk_create(new, batch_size=BATCH)
    return new


def insert_values(model: type[models.Model], names: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """For rows that nobody reads back, which then need no instance. Name every column that isn't null."""
    with transaction.atomic(savepoint=False):
        for batch in batched(rows):
            if _worth_copying(batch):
                copying.insert_values(model, names, batch)
            else:
                insert(model(**dict(zip(names, row, strict=True))) for row in batch)


def save_all(rows: Sequence[models.Model], fields: Sequence[str]) -> None:
    """Store these fields, many times faster than `bulk_update`. A row that isn't there yet is added."""
    if not rows:
        return
    with transaction.atomic(savepoint=False):
        for batch in batched(rows):
            model = type(batch[0])
            if _worth_copying(batch) and not any(row._state.adding for row in batch):
                names = model.with_folded(fields) if issubclass(model, Folding) else fields
                if copying.update(_folded(batch), list(names)) == len(batch):
                    continue
            model._default_manager.bulk_create(
                batch, update_conflicts=True, unique_fields=["pk"], update_fields=fields
            )


def _worth_copying(rows: Sized) -> bool:
    return len(rows) > HANDFUL and connection.vendor == "postgresql"


def _folded(rows: list[M]) -> list[M]:
    if issubclass(type(rows[0]), Folding):
        for row in cast(list[Folding], rows):
            row.fold()
    return rows


def lift_sqlite_limit(connection: BaseDatabaseWrapper, **kwargs: Any) -> None:
    """Django 5.2 assumes 999 parameters a query, and would cut each bulk write into slivers."""
    if connection.vendor == "sqlite":
        limit = connection.connection.getlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER)
        connection.features.max_query_params = limit
