from datetime import date, timedelta
from threading import Event

import pytest
from django.core.files.storage import default_storage
from django.urls import reverse

from backoffice import tasks
from backoffice.models import ReportFile
from backoffice.reports.jobs import background, progress
from backoffice.reports.questions import ask
from common import clock, heartbeats, jobs
from tests.reports.sample import Secrets, Takings, samples, url  # noqa: F401
from tests.story import make_contract
from tests.workers import needs_redis, running_worker

pytestmark = pytest.mark.usefixtures("samples")

TODAY = date(2026, 3, 10)


@pytest.fixture
def heavy(monkeypatch):
    monkeypatch.setattr(background, "HEAVY", 0)


def on(file, page):
    return reverse(f"admin:backoffice_reportfile_{page}", args=[file.pk])


def ordered(user_with, report=Takings):
    return background.order_file(ask(report, TODAY), "csv", 2, user_with("manager"))


def made(file):
    tasks.render_report(file.pk)
    file.refresh_from_db()
    return file


def ago(**time):
    return clock.now() - timedelta(**time)


def test_a_heavy_page_is_made_once_and_then_reads_as_a_light_one(as_role, monkeypatch):
    client = as_role("credit")
    light = client.get(url(), {"page2": 2}).context["shown"]
    monkeypatch.setattr(background, "HEAVY", 68)
    heartbeats.record(heartbeats.worker(heartbeats.DEFAULT_QUEUE))
    assert "Waiting for its turn" in client.get(url()).text
    client.get(url())
    page = made(ReportFile.objects.get())

    monkeypatch.setattr(Takings, "build", None)
    shown = client.get(url(), {"page2": 2}).context["shown"]
    assert shown["headlines"] == light["headlines"]
    assert list(shown["tables"][1]["page"]) == list(light["tables"][1]["page"])
    client.post(on(page, "again"))
    assert "Waiting for its turn" in client.get(url()).text


def test_a_page_made_again_replaces_its_stored_copy(heavy):
    page = made(background.order_page(ask(Takings, TODAY)))
    earlier = page.content.name
    background.order_again(page)
    assert default_storage.exists(made(page).content.name) and not default_storage.exists(earlier)


def test_with_no_worker_the_user_can_have_a_long_file_made_at_once(as_role, monkeypatch):
    client, asked = as_role("credit"), {"format": "csv", "table": 2}
    short = client.get(url(), asked).getvalue()
    monkeypatch.setattr(background, "LONG", 68)
    assert "Prepare it now" in client.get(url(), asked, follow=True).text
    client.get(url(), asked)
    file = ReportFile.objects.get()
    assert "The file is ready. Rows: 69." in client.post(on(file, "now"), follow=True).text
    assert client.get(on(file, "file")).getvalue() == short


def test_a_large_export_of_records_takes_the_same_road(as_role, monkeypatch):
    client, address = as_role("manager"), reverse("export", args=["supplies", "json"])
    make_contract(), make_contract()
    small = client.get(address).getvalue()
    monkeypatch.setattr(background, "LONG", 1)
    assert client.get(address).url == on(file := ReportFile.objects.get(), "change")
    assert client.get(on(made(file), "file")).getvalue() == small
    assert as_role("credit").get(on(file, "file")).status_code == 404


def test_a_file_is_seen_only_by_those_who_may_see_its_report(as_role, user_with):
    open_to_credit, secret = made(ordered(user_with)), made(ordered(user_with, Secrets))
    client = as_role("credit")
    assert list(client.get(reverse("admin:backoffice_reportfile_changelist")).context["cl"].result_list) == [
        open_to_credit
    ]
    assert {client.get(on(secret, page)).status_code for page in ("change", "file")} == {404}
    assert {client.post(on(secret, page)).status_code for page in ("now", "again")} == {404}
    assert "secrets" not in client.get(on(secret, "history"), follow=True).text


def test_a_second_wake_up_does_nothing(user_with):
    file = made(ordered(user_with))
    name = file.content.name
    assert (made(file).attempts, file.content.name) == (1, name)


def test_a_failure_shows_its_cause_and_can_be_tried_again(as_role, user_with, monkeypatch):
    with monkeypatch.context() as broken:
        broken.setattr(Takings, "build", lambda self: 1 / 0)
        file = made(ordered(user_with))
    client = as_role("credit")
    assert "ZeroDivisionError" in client.get(on(file, "change")).text
    assert "not ready" in client.get(on(file, "file"), follow=True).text
    client.post(on(file, "again"))
    assert (made(file).error, file.rows_done) == ("", 69)


def test_work_is_taken_over_only_when_its_maker_has_gone_quiet(user_with, monkeypatch):
    file, woken = ordered(user_with), []
    monkeypatch.setattr(jobs, "wake", lambda task, *ids: woken.extend(ids))
    ReportFile.objects.update(woken_at=ago(minutes=30), alive_at=ago(minutes=1), attempts=1)
    background.sweep()
    assert (woken, made(file).finished_at, background.is_neglected(file)) == ([], None, False)

    ReportFile.objects.update(alive_at=ago(minutes=6))
    background.sweep()
    assert (woken, made(file).rows_done) == ([file.pk], 69)


def test_a_maker_that_was_taken_over_stores_nothing(user_with, monkeypatch):
    file, build = ordered(user_with), Takings.build
    monkeypatch.setattr(Takings, "build", lambda self: ReportFile.objects.update(attempts=2) and build(self))
    assert (made(file).finished_at, file.content.name) == (None, "")


def test_work_that_keeps_killing_its_worker_is_given_up(user_with):
    file = ordered(user_with)
    ReportFile.objects.update(alive_at=ago(minutes=6), attempts=3)
    assert "interrotta più volte" in made(file).error


def test_a_file_goes_after_a_week(user_with):
    old, recent = made(ordered(user_with)), made(ordered(user_with))
    for file, days in ((old, 7.1), (recent, 6.9)):
        ReportFile.objects.filter(pk=file.pk).update(finished_at=ago(days=days))
    tasks.sweep()
    assert list(ReportFile.objects.all()) == [recent]
    assert [default_storage.exists(file.content.name) for file in (old, recent)] == [False, True]


def test_progress_is_saved_while_the_maker_is_busy(committing_db, user_with, monkeypatch):
    monkeypatch.setattr(progress, "EVERY_SECONDS", 0.01)
    file = ordered(user_with)
    with progress.reporting(ReportFile.objects.all()) as counter:
        counter.in_all = 8
        list(counter.counting("ab"))
        for _ in range(3000):
            if ReportFile.objects.filter(rows_done=2).exists():
                break
            Event().wait(0.01)
    file.refresh_from_db()
    assert file.percent == 25 and file.alive_at


@needs_redis
def test_a_real_worker_sweeps_up_an_export_whose_wake_up_was_lost(committing_db, user_with, tmp_path):
    make_contract()
    ReportFile.objects.create(subject="supplies", file_format="csv", woken_at=ago(minutes=6))
    with running_worker(tmp_path, TODAY) as worker:
        worker.send("backoffice.tasks.sweep")
        worker.wait_for(ReportFile.objects.exclude(finished_at=None).exists)
    assert b"Cliente Prova" in ReportFile.objects.get().content.read()
