"""PostgreSQL's COPY, for `common.db.bulk`. Django's own bulk writes spend their time composing SQL."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date
from operator import attrgetter
from typing import Any

import msgspec
from django.db import DEFAULT_DB_ALIAS, connections, models
from django.db.backends.utils import CursorWrapper

Rows = Sequence[models.Model]
Fields = Sequence["models.Field[Any, Any]"]

# A value of exactly this type goes to such a field as it is. Any other is prepared by its field.
_READY: dict[type, type] = {
    models.BooleanField: bool,
    models.CharField: str,
    models.DateField: date,
    models.ForeignKey: int,
    models.OneToOneField: int,
    models.TextField: str,
}


def insert(rows: Rows) -> None:
    meta = rows[0]._meta
    fields = [meta.pk, *(field for field in meta.concrete_fields if not field.primary_key)]
    ids, *others = (_column(field, rows, adding=True) for field in fields)
    with connections[DEFAULT_DB_ALIAS].cursor() as cursor:
        if meta.auto_field and None in ids:
            fresh = iter(_take_ids(cursor, meta.db_table, str(meta.pk.column), ids.count(None)))
            ids = [next(fresh) if pk is None else pk for pk in ids]
        _copy(cursor, meta.db_table, fields, [ids, *others])
    for row, pk in zip(rows, ids, strict=True):
        if meta.auto_field:
            setattr(row, meta.pk.attname, pk)
        row._state.adding, row._state.db = False, DEFAULT_DB_ALIAS


def insert_values(model: type[models.Model], names: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    by_name = {field.attname: field for field in model._meta.concrete_fields}
    fields = [by_name[name] for name in names]
    columns = list(map(_prepared, fields, zip(*rows, strict=True)))
    with connections[DEFAULT_DB_ALIAS].cursor() as cursor:
        _copy(cursor, model._meta.db_table, fields, columns)


def update(rows: Rows, names: Sequence[str]) -> int:
    """Inside a transaction. Gives the number of rows that it found."""
    meta = rows[0]._meta
    named = {meta.get_field(name) for name in names}
    fields = [meta.pk, *(field for field in meta.concrete_fields if field in named)]
    columns = [_column(field, rows, adding=False) for field in fields]
    table, key = f'"{meta.db_table}"', f'"{meta.pk.column}"'
    changes = ", ".join(f'"{field.column}" = changed."{field.column}"' for field in fields[1:])
    with connections[DEFAULT_DB_ALIAS].cursor() as cursor:
        cursor.execute(f"CREATE TEMPORARY TABLE changed AS SELECT {_names(fields)} FROM {table} WITH NO DATA")
        _copy(cursor, "changed", fields, columns)
        # The list of ids keeps the planner, which knows nothing of the new table, from reading all of ours.
        cursor.execute(
            f"UPDATE {table} SET {changes} FROM changed "
            f"WHERE {table}.{key} = changed.{key} AND {table}.{key} = ANY(%s)",
            [[row.pk for row in rows]],
        )
        found: int = cursor.rowcount
        cursor.execute("DROP TABLE changed")
    return found


def _column(field: "models.Field[Any, Any]", rows: Rows, *, adding: bool) -> list[Any]:
    """What each row stores in this field."""
    if isinstance(field, models.ForeignKey):
        _pick_up_parents(field, rows)
    if getattr(field, "auto_now", False) or getattr(field, "auto_now_add", False):
        return _prepared(field, [field.pre_save(row, adding) for row in rows])
    values = list(map(attrgetter(field.attname), rows))
    if isinstance(field, models.JSONField):
        with suppress(TypeError):  # it knows no subclass of str, but is far faster than `json`
            return [None if value is None else msgspec.json.encode(value).decode() for value in values]
    return _prepared(field, values)


def _prepared(field: "models.Field[Any, Any]", values: Iterable[Any]) -> list[Any]:
    ready, prepare, database = _READY.get(type(field)), field.get_db_prep_save, connections[DEFAULT_DB_ALIAS]
    return [value if value is None or type(value) is ready else prepare(value, database) for value in values]


def _pick_up_parents(field: "models.ForeignKey[Any, Any]", rows: Rows) -> None:
    """A row that was given a parent before that was stored has yet to learn its id."""
    name = field.name
    for row in rows:
        if (parent := row._state.fields_cache.get(name)) and getattr(row, field.attname) is None:
            if parent.pk is None:
                raise ValueError(f"{field} points to an unsaved related object")
            # Not `setattr`, which would make the row forget the parent.
            vars(row)[field.attname] = getattr(parent, field.target_field.attname)


def _take_ids(cursor: CursorWrapper, table: str, column: str, count: int) -> list[int]:
    cursor.execute(
        "SELECT nextval((SELECT pg_get_serial_sequence(%s, %s)::regclass)) FROM generate_series(1, %s)",
        [table, column, count],
    )
    return [pk for (pk,) in cursor.fetchall()]


def _copy(cursor: CursorWrapper, table: str, fields: Fields, columns: Sequence[Sequence[Any]]) -> None:
    # Or a foreign key's check, planned while its table was nearly empty, reads all of it for each new row.
    cursor.execute("DISCARD PLANS")
    with cursor.db.wrap_database_errors, cursor.copy(f'COPY "{table}" ({_names(fields)}) FROM STDIN') as copy:
        for values in zip(*columns, strict=True):
            copy.write_row(values)


def _names(fields: Fields) -> str:
    return ", ".join(f'"{field.column}"' for field in fields)
