from datetime import timedelta
from threading import Event

import pytest
from django.core.management import CommandError

from backoffice.operations import checkup, health
from common import clock, heartbeats, jobs, tasks
from common.models import Document, Heartbeat
from tests.ops.office import Bucket, command

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def all_running(db, monkeypatch):
    monkeypatch.setattr(health, "remembered", {})
    heartbeats.record("scheduler", "worker-default", "worker-pdf", "queue-default", "queue-pdf")


def last_heard(job, minutes):
    Heartbeat.objects.filter(job=job).update(seen_at=clock.now() - timedelta(minutes=minutes))


def failing(client):
    return {part for part in checkup.PARTS if client.get(f"/health/{part}/").status_code != 200}


def test_when_all_is_well_everything_says_so(client, bucket, django_assert_num_queries):
    assert client.get("/health/all/").content == b"ok\n"
    assert client.get("/health/other/").status_code == 404
    assert [line.split()[1] for line in command("health").splitlines()] == ["ok"] * 7
    with django_assert_num_queries(1):
        assert checkup.alert() == ""
    assert bucket == {}


@pytest.mark.parametrize(
    ("job", "minutes", "part", "alert"),
    [
        ("scheduler", 4, "scheduler", "The scheduler is not running"),
        ("worker-default", 4, "worker-default", "No worker is running"),
        ("worker-pdf", 4, "worker-pdf", "No worker is making PDFs"),
        ("queue-pdf", 31, "queues", "Background work is more than half an hour behind"),
    ],
)
def test_each_fault_is_reported_as_itself_and_strangers_get_no_detail(client, job, minutes, part, alert):
    last_heard(job, minutes)

    assert failing(client) == {part}
    assert checkup.alert().startswith(alert)
    assert jobs.worker_is_running() == (job != "worker-default")
    response = client.get("/health/all/")
    assert (response.status_code, response.content) == (503, b"unavailable\n")
    assert client.get("/health/").status_code == 200
    with pytest.raises(CommandError, match=f"Not working: {part}"):
        command("health")


def test_a_queue_is_not_blamed_for_a_dead_scheduler_and_recovers_with_a_task(client):
    last_heard("queue-default", 60)
    last_heard("scheduler", 60)
    assert failing(client) == {"scheduler"}

    heartbeats.record("scheduler")
    tasks.heartbeat("default")
    assert failing(client) == set()


def test_a_container_is_not_healthy_because_another_one_is():
    Heartbeat.objects.update(host="another")

    assert "another" in command("health", "worker-pdf")
    with pytest.raises(CommandError, match="worker-pdf"):
        command("health", "worker-pdf", "--here")


def test_a_storage_that_is_not_the_shared_one_fails(bucket):
    Document.objects.keep("lettera.pdf", b"%PDF")
    assert checkup.examine("storage").ok

    bucket.clear()
    assert "same FORNITURA_DOCUMENTS" in checkup.examine("storage").detail


def test_a_storage_that_hangs_fails_and_is_not_asked_again_at_once(client, monkeypatch):
    released, asked = Event(), []

    def hang(*arguments):
        asked.append(1)
        released.wait()
        raise OSError

    monkeypatch.setattr(Bucket, "_save", hang)
    monkeypatch.setattr(checkup, "SECONDS_TO_ANSWER", 0.2)
    answers = [client.get("/health/storage/").status_code for _ in range(3)]
    released.set()

    assert (answers, asked) == ([503] * 3, [1])
