"""Rules that the database itself enforces and that a Django constraint can't express.

A model lists them in `guards`. They are triggers, put back after every `migrate`,
because SQLite drops a table's triggers whenever a migration rebuilds it.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from django.apps import apps
from django.db import connection, models, transaction

PREFIX = "guard_"


@dataclass(frozen=True)
class Trigger:
    name: str
    event: str
    refuse_when: str
    message: str
    first: str = ""  # PostgreSQL only: a statement to run before the test


@dataclass(frozen=True)
class Immutable:
    """Rows are never deleted or changed, apart from the fields named here."""

    mutable: tuple[str, ...] = ()
    write_once: tuple[str, ...] = ()
    once_set: str = ""  # if named, a row is free to change until this column has a value

    def triggers(self, model: type[models.Model]) -> Iterator[Trigger]:
        differs = "IS NOT" if connection.vendor == "sqlite" else "IS DISTINCT FROM"
        changes = {}
        for field in model._meta.concrete_fields:
            change = f'NEW."{field.column}" {differs} OLD."{field.column}"'
            if field.name in self.write_once:
                changes[field.column] = f'(OLD."{field.column}" IS NOT NULL AND {change})'
            elif field.name not in self.mutable:
                changes[field.column] = change
        is_frozen = f'OLD."{self.once_set}" IS NOT NULL' if self.once_set else "TRUE"
        any_change = " OR ".join(changes.values())
        is_change = f"{is_frozen} AND ({any_change}) AND NOT EXISTS (SELECT 1 FROM common_erasure)"
        # Named, so that an update of the other columns doesn't pay for the test.
        columns = ", ".join(f'"{column}"' for column in changes)
        yield Trigger("update", f"UPDATE OF {columns}", is_change, "rows never change")
        yield Trigger("delete", "DELETE", is_frozen, "rows are never deleted")


@dataclass(frozen=True)
class NoOverlap:
    """Rows with the same integer `key` never share a day. A null `end` is open."""

    key: str
    start: str
    end: str

    def triggers(self, model: type[models.Model]) -> Iterator[Trigger]:
        clash = f"""EXISTS (
            SELECT 1 FROM {model._meta.db_table} other
            WHERE other.id <> NEW.id AND other.{self.key} = NEW.{self.key}
              AND (other.{self.end} IS NULL OR other.{self.end} >= NEW.{self.start})
              AND (NEW.{self.end} IS NULL OR NEW.{self.end} >= other.{self.start}))"""
        # Locking the row that the key points to makes a concurrent writer wait, and then see ours.
        parent = model._meta.get_field(self.key).related_model
        lock = f"PERFORM 1 FROM {parent._meta.db_table} WHERE id = NEW.{self.key} FOR NO KEY UPDATE;"  # type: ignore[union-attr]
        for event in ("INSERT", "UPDATE"):
            yield Trigger(f"overlap_{event.lower()}", event, clash, "periods never overlap", first=lock)


def _statements(table: str, trigger: Trigger) -> Iterator[str]:
    name = f"{PREFIX}{table}_{trigger.name}"
    message = f"'{table}: {trigger.message}'"
    head = f"CREATE TRIGGER {name} BEFORE {trigger.event} ON {table} FOR EACH ROW"
    if connection.vendor == "sqlite":
        yield f"{head} WHEN {trigger.refuse_when} BEGIN SELECT RAISE(ABORT, {message}); END"
        return
    yield f"""CREATE FUNCTION {name}() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
        {trigger.first}
        IF {trigger.refuse_when} THEN RAISE integrity_constraint_violation USING MESSAGE = {message}; END IF;
        RETURN COALESCE(NEW, OLD);
    END $$"""
    yield f"{head} EXECUTE FUNCTION {name}()"


def remove() -> None:
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'")
            drop = "DROP TRIGGER {}"
        else:
            cursor.execute("SELECT proname FROM pg_proc WHERE pronamespace = current_schema()::regnamespace")
            drop = "DROP FUNCTION {}() CASCADE"
        for (name,) in cursor.fetchall():
            if name.startswith(PREFIX):
                cursor.execute(drop.format(name))


@transaction.atomic
def install() -> None:
    remove()
    with connection.cursor() as cursor:
        for model in apps.get_models():
            for guard in vars(model).get("guards", ()):
                for trigger in guard.triggers(model):
                    for statement in _statements(model._meta.db_table, trigger):
                        cursor.execute(statement)


@contextmanager
def erasing() -> Iterator[None]:
    """Lets this transaction, and no other, blank out frozen rows. Only anonymisation may use it."""
    with transaction.atomic():
        mark = apps.get_model("common.Erasure").objects.create()
        yield
        mark.delete()


def lift_for_migration(plan: list[Any] | None = None, **kwargs: Any) -> None:
    if plan:
        remove()
