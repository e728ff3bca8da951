"""Backing up and restoring, on whichever database the tests run on."""

import os
import stat
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from decimal import Decimal
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from django.core.management import CommandError
from django.db import IntegrityError, connection, transaction

from backoffice.backup import repeats, restoring, saving, tables
from backoffice.models import ReportSchedule
from billing.models import Bill, BillingChunk, Invoice
from common import heartbeats
from common.db import guards
from common.errors import Refusal
from common.mail import outbox
from common.models import ClosingDay, Document, Heartbeat, Message, User
from contracts.models import CareEvent
from tests.mail_servers import smtp_server
from tests.ops.office import command, elsewhere, everything, fill


@pytest.fixture
def story(committing_db, set_today):
    set_today("2026-02-02")
    return fill()


@pytest.fixture
def file(story, tmp_path):
    command("backup", tmp_path / "office.tar")
    return tmp_path / "office.tar"


def indexes_and_keys():
    with connection.cursor() as cursor:
        return connection.introspection.get_constraints(cursor, Invoice._meta.db_table)


def assert_guarded():
    with pytest.raises(IntegrityError, match="rows never change"), transaction.atomic():
        Invoice.objects.update(number="changed")


def in_another_connection(work):
    def run():
        try:
            work()
        finally:
            connection.close()

    with ThreadPoolExecutor(1) as pool:
        pool.submit(run).result(timeout=30)


def test_a_backup_made_while_the_office_works_brings_back_that_instant(story, tmp_path, bucket, monkeypatch):
    before, shape, file = everything(), indexes_and_keys(), tmp_path / "office.tar"
    deleted_id, read = ClosingDay.history.first().id, tables.read

    def read_while_the_office_works(table):
        if table.name == "billing_invoice":  # after the allocations, and before the payments
            in_another_connection(lambda: story.pay("50", story.invoice))
            in_another_connection(lambda: Document.objects.keep("new", b"new"))
        return read(table)

    monkeypatch.setattr(tables, "read", read_while_the_office_works)
    command("backup", file)
    assert Invoice.objects.get(pk=story.invoice.pk).unpaid == Decimal("1184.49")
    ClosingDay.objects.create(day=date(2026, 6, 24), name="Patrono")
    lost, altered = Document.objects.values_list("path", flat=True)[:2]
    del bucket[lost]
    bucket[altered] = b"altered"
    monkeypatch.setattr(restoring, "MANY_ROWS", 1)

    command("restore", file, "--replace", "--moving")

    assert everything() == before
    assert indexes_and_keys() == shape
    assert stat.S_IMODE(file.stat().st_mode) == 0o600
    assert CareEvent.objects.about(story.contract).get().subject == story.contract
    assert User.objects.get().has_perm("dunning.work_case")
    assert ClosingDay.objects.create(day=date(2026, 6, 24), name="Patrono").pk == deleted_id + 1
    assert_guarded()
    story.pay("34.49", story.invoice)
    assert Invoice.objects.get(pk=story.invoice.pk).unpaid == Decimal("1200.00")
    assert "All is in order" in command("audit")


def test_a_refused_or_failed_restore_changes_nothing(story, file, bucket, monkeypatch):
    later = ClosingDay.objects.create(day=date(2026, 6, 24), name="Patrono")
    before, files = everything(), dict(bucket)

    with pytest.raises(CommandError, match="Add --replace"):
        command("restore", file)
    heartbeats.record(heartbeats.worker(heartbeats.DEFAULT_QUEUE))
    with pytest.raises(CommandError, match="A worker or the scheduler is running"):
        command("restore", file, "--replace")
    Heartbeat.objects.all().delete()
    assert "is whole" in command("restore", file, "--check")

    def fail_at_the_last_step(today):
        raise OSError("No space left on device")

    monkeypatch.setattr(repeats, "hold_back", fail_at_the_last_step)
    bucket.clear()
    with pytest.raises(CommandError, match="nothing was changed: No space left"):
        command("restore", file, "--replace")

    assert bucket == {}
    bucket.update(files)
    assert everything() == before
    assert ClosingDay.objects.create(day=date(2026, 6, 25), name="Ponte").pk == later.pk + 1
    assert_guarded()


def test_what_was_pending_in_the_backup_does_not_go_out_again(story, tmp_path, settings):
    message = outbox.compose("email", "noi@example.com", "lei@example.com", "Avviso", "Testo", story.today)
    message.attachment = Document.objects.first()
    message.save()
    BillingChunk.objects.update(finished_at=None)
    ReportSchedule.objects.create(report="ageing", day_of_month=1, next_on=date(2026, 2, 1))
    command("backup", tmp_path / "office.tar")
    with smtp_server() as server:
        settings.FORNITURA_MAIL = {"email": server.url, "pec": ""}
        outbox.send(message.pk, story.today)

        told = command("restore", tmp_path / "office.tar", "--replace")
        outbox.send(message.pk, story.today)

    assert len(server.messages) == 1
    assert not BillingChunk.objects.exists()
    assert ReportSchedule.objects.get().next_on == date(2026, 3, 1)
    assert set(Message.objects.values_list("state", flat=True)) == {"unsure"}
    assert f"may have left after the backup: {Message.objects.count()}" in told


def test_what_goes_wrong_during_a_backup_is_said(committing_db, tmp_path, bucket):
    for content in (b"one", b"two"):
        Document.objects.keep("lettera.pdf", content)
    command("backup", file := tmp_path / "office.tar")
    with pytest.raises(CommandError, match="already exists"):
        command("backup", file)
    with pytest.raises(CommandError, match="could not be made: No such file"):
        command("backup", tmp_path / "nowhere" / "office.tar")

    def anonymise(step):
        if "documents" in step:
            with guards.erasing():
                Document.objects.erase([Document.objects.last().pk])

    with pytest.raises(Refusal, match="anonymised during the backup"):
        saving.save(tmp_path / "overtaken.tar", anonymise)
    assert list(tmp_path.iterdir()) == [file]

    bucket.clear()
    with pytest.raises(CommandError, match="missing or altered: 1"):
        command("backup", tmp_path / "partial.tar")
    assert "missing or altered: 1" in command("restore", tmp_path / "partial.tar", "--check")


@pytest.mark.skipif(connection.vendor != "postgresql", reason="Needs PostgreSQL: set DATABASE_URL.")
def test_an_office_moves_to_sqlite_and_from_there_to_postgresql_with_every_table_the_same(
    file, tmp_path, bucket
):
    before, from_sqlite = everything(), tmp_path / "sqlite.tar"

    on_sqlite = elsewhere(tmp_path / "home", ["restore", file, "--moving"], ["backup", from_sqlite])
    bucket.clear()
    command("restore", from_sqlite, "--replace", "--moving")

    assert on_sqlite == before
    assert everything() == before
    assert Bill.objects.get().content.entries
    assert "All is in order" in command("audit")


@pytest.fixture
def empty_database(db):
    if connection.vendor == "sqlite":
        yield ""
        return
    name = f"{connection.settings_dict['NAME']}_restored"
    with connection._nodb_cursor() as cursor:
        cursor.execute(f"CREATE DATABASE {name}")
        yield urlsplit(os.environ["DATABASE_URL"])._replace(path=f"/{name}").geturl()
        cursor.execute(f"DROP DATABASE {name}")


def test_a_backup_from_the_first_release_still_restores(empty_database, tmp_path):
    """It runs the real migrations. Never make this file again: offices hold ones like it."""
    old = Path(__file__).with_name("first-release.tar")

    held = elsewhere(tmp_path, ["restore", old], ["audit"], database_url=empty_database, migrations=True)

    assert [(row["total"], row["unpaid"]) for row in held["billing_invoice"]] == [(Decimal("123.45"), 100)]
    assert held["bytes"] == ["perché sì".encode()]
