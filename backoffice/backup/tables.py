"""Rows in a form that SQLite and PostgreSQL both take, read and written without building models."""

import json
from base64 import b64decode
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from decimal import Context, Decimal
from functools import partial
from typing import Any

from django.apps.registry import Apps
from django.db import connection, models

from backoffice.backup.archive import Row

ROWS_AT_ONCE = 2_000
# Logins and running processes belong to the moment, and a session key would let a reader in.
LEFT_OUT = {"django_session", "common_heartbeat"}

Convert = Callable[[Any], Any]


@dataclass(frozen=True)
class Table:
    name: str
    fields: dict[str, models.Field]
    key: models.Field

    @property
    def counts_its_ids(self) -> bool:
        return isinstance(self.key, models.AutoField)


def tables_of(apps: Apps) -> dict[str, Table]:
    """History tables and those of many-to-many fields included."""
    metas = [model._meta for model in apps.get_models(include_auto_created=True)]
    return {
        meta.db_table: Table(
            meta.db_table,
            {str(field.column): field for field in meta.local_concrete_fields if not field.generated},
            meta.pk,
        )
        for meta in sorted(metas, key=lambda meta: meta.db_table)
        if meta.managed and not meta.proxy
    }


def quoted(*names: str) -> str:
    return ", ".join(map(connection.ops.quote_name, names))


def _kind(field: Any) -> str:
    return _kind(field.target_field) if field.is_relation else field.get_internal_type()


def _as_utc_text(moment: datetime) -> str:
    """Both databases give UTC. This is SQLite's own form, which it compares as text."""
    return str(moment.replace(tzinfo=None))


def _as_decimal(places: int, value: Decimal | float) -> str:
    """SQLite keeps a float, of which 15 digits are good."""
    exact = Context(prec=15).create_decimal_from_float(value) if isinstance(value, float) else Decimal(value)
    return f"{exact:.{places}f}"


def encoder(field: Any) -> Convert | None:
    """None where JSON takes the driver's value as it is. Bytes become base 64, and dates ISO text."""
    kind = _kind(field)
    if kind == "DateTimeField":
        return _as_utc_text
    if kind == "DecimalField":
        return partial(_as_decimal, field.decimal_places)
    if kind == "FileField":
        return lambda name: ""  # a passing copy, which shows as expired: what must last is a Document
    if kind == "UUIDField":
        return lambda value: str(value).replace("-", "")
    plain = ("Auto", "Binary", "Boolean", "Char", "Date", "Integer", "IPAddress", "JSON", "Slug", "Text")
    if not kind.removesuffix("Field").endswith(plain):
        raise NotImplementedError(f"A backup has no form for {field}, a {kind}.")
    return None


def _decoder(field: models.Field, made_on: str) -> Convert | None:
    if _kind(field) == "BinaryField":
        return b64decode
    if _kind(field) == "JSONField" and connection.vendor == "sqlite" != made_on:
        # Spelt as Django spells it, or a guard would take saving the same value for a change.
        return lambda text: json.dumps(json.loads(text))
    return None


def _converted(rows: list[Row], converters: list[Convert | None]) -> list[Row]:
    needed = [(index, convert) for index, convert in enumerate(converters) if convert]
    if not needed:
        return rows
    changed = [list(row) for row in rows]
    for row in changed:
        for index, convert in needed:
            if row[index] is not None:
                row[index] = convert(row[index])
    return list(changed)


def read(table: Table) -> Iterator[list[Row]]:
    converters = [encoder(field) for field in table.fields.values()]
    with connection.chunked_cursor() as cursor:
        order = quoted(str(table.key.column))
        cursor.execute(f"SELECT {quoted(*table.fields)} FROM {quoted(table.name)} ORDER BY {order}")
        while rows := cursor.fetchmany(ROWS_AT_ONCE):
            yield _converted(rows, converters)


def write(table: Table, columns: list[str], rows: list[Row], made_on: str) -> None:
    rows = _converted(rows, [_decoder(table.fields[column], made_on) for column in columns])
    target = f"{quoted(table.name)} ({quoted(*columns)})"
    with connection.cursor() as cursor, connection.wrap_database_errors:
        if connection.vendor == "sqlite":
            cursor.executemany(f"INSERT INTO {target} VALUES ({', '.join(['%s'] * len(columns))})", rows)
            return
        with cursor.copy(f"COPY {target} FROM STDIN") as copy:
            for row in rows:
                copy.write_row(row)


def empty(tables: list[Table]) -> None:
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            for table in tables:
                cursor.execute(f"DELETE FROM {quoted(table.name)}")
        else:
            cursor.execute(f"TRUNCATE {quoted(*(table.name for table in tables))}")


@contextmanager
def unindexed(names: list[str]) -> Iterator[None]:
    """Building an index or checking a foreign key once is far quicker than once a row."""
    later = []
    with connection.cursor() as cursor:
        for name in names:
            cursor.execute(_SQLITE_EXTRAS if connection.vendor == "sqlite" else _POSTGRESQL_EXTRAS, [name])
            for drop, create in cursor.fetchall():
                cursor.execute(drop)
                later.append(create)
        yield
        # It also clears PostgreSQL's pending checks, with which no table can be altered.
        connection.check_constraints()
        for create in later:
            cursor.execute(create)


_SQLITE_EXTRAS = """
    SELECT 'DROP INDEX "' || name || '"', sql FROM sqlite_master
    WHERE type = 'index' AND sql IS NOT NULL AND tbl_name = %s"""
_POSTGRESQL_EXTRAS = """
    WITH wanted AS (SELECT quote_ident(%s)::regclass AS name)
    SELECT 'DROP INDEX ' || indexrelid::regclass, pg_get_indexdef(indexrelid)
    FROM wanted JOIN pg_index ON indrelid = name WHERE NOT indisunique
    UNION ALL
    SELECT concat('ALTER TABLE ', name, ' DROP CONSTRAINT ', quote_ident(conname)),
           concat('ALTER TABLE ', name, ' ADD CONSTRAINT ', quote_ident(conname), ' ',
                  pg_get_constraintdef(oid))
    FROM wanted JOIN pg_constraint ON conrelid = name WHERE contype = 'f'"""


def last_id(table: Table) -> int:
    """The highest ever given. History rows name deleted records by it, so it must not be given again."""
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("SELECT max(seq) FROM sqlite_sequence WHERE name = %s", [table.name])
        else:
            cursor.execute("SELECT pg_sequence_last_value(%s::regclass)", [_sequence(table)])
        return cursor.fetchone()[0] or 0


def count_on_from(table: Table, last: int) -> None:
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT max({quoted(str(table.key.column))}) FROM {quoted(table.name)}")
        last = max(last, cursor.fetchone()[0] or 0)
        if connection.vendor == "sqlite":
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table.name])
            cursor.execute("INSERT INTO sqlite_sequence VALUES (%s, %s)", [table.name, last])
            return
        # After RESTART the sequence is this transaction's own, so a rollback undoes setval too.
        sequence = _sequence(table)
        cursor.execute(f"ALTER SEQUENCE {sequence} RESTART")
        if last:
            cursor.execute("SELECT setval(%s, %s)", [sequence, last])


def _sequence(table: Table) -> str:
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_get_serial_sequence(%s, %s)", [quoted(table.name), table.key.column])
        return cursor.fetchone()[0]
