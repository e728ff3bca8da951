"""The tables as they stood after a given set of migrations."""

from collections.abc import Collection
from typing import Any

from django.apps import apps as current_apps
from django.apps.registry import Apps
from django.contrib.contenttypes.models import ContentType
from django.core.management.sql import emit_post_migrate_signal
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.db.migrations.state import ProjectState

from backoffice.backup.archive import from_a_newer_release
from backoffice.backup.tables import quoted

Key = tuple[str, str]


def applied() -> list[Key]:
    return sorted(MigrationRecorder(connection).applied_migrations())


def refuse_unknown(migrations: Collection[Key]) -> None:
    on_disk = MigrationLoader(None).disk_migrations
    squashed = {tuple(key) for migration in on_disk.values() for key in migration.replaces}
    if set(migrations) - on_disk.keys() - squashed:
        raise from_a_newer_release()


def models_now() -> Apps:
    """The models that fit the database, which may be some migrations behind the code."""
    loader = MigrationLoader(connection)
    done = [key for key in loader.graph.nodes if key in loader.applied_migrations]
    return current_apps if len(done) == len(loader.graph.nodes) else loader.project_state(done).apps


def rebuild_at(migrations: Collection[Key]) -> None:
    """Drop every table, and run just these migrations."""
    with connection.cursor() as cursor:
        for name in connection.introspection.table_names():
            cursor.execute(connection.SchemaEditorClass.sql_delete_table % {"table": quoted(name)})
    # Django chooses between a squashed migration and its parts by what is on record.
    recorder = MigrationRecorder(connection)
    for app, name in migrations:
        recorder.record_applied(app, name)
    executor = _executor()
    everything = executor.migration_plan(executor.loader.graph.leaf_nodes(), clean_start=True)
    plan = [
        step for step in everything if (step[0].app_label, step[0].name) in executor.loader.applied_migrations
    ]
    recorder.flush()
    executor.migrate([], plan=plan, state=ProjectState(real_apps=executor.loader.unmigrated_apps))


def bring_up_to_date() -> None:
    """What `migrate` does, which includes the guards, the roles and any new bundled data."""
    executor = _executor()
    if executor.migration_plan(leaves := executor.loader.graph.leaf_nodes()):
        executor.migrate(leaves)
    ContentType.objects.clear_cache()
    emit_post_migrate_signal(0, False, connection.alias)


def _executor() -> MigrationExecutor:
    def settle(action: str, *args: Any) -> None:
        # All in one transaction, and PostgreSQL alters no table that has checks pending.
        if action == "apply_success" and connection.vendor == "postgresql":
            connection.check_constraints()

    return MigrationExecutor(connection, settle)
