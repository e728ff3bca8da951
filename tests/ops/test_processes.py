"""A real worker and a real scheduler, on a Redis of the test's own."""

import json
import os
import shutil
import socket
import subprocess
import sys
from contextlib import ExitStack

import pytest
from celery import Celery

from backoffice.operations import checkup
from common.log_format import context
from tests.ops.failing import ALL_OF_IT, leaked
from tests.workers import Worker

pytestmark = pytest.mark.skipif(not shutil.which("redis-server"), reason="Needs redis-server on the PATH.")


def stop(process):
    process.terminate()
    process.wait(30)


def failing():
    return {part for part in checkup.PARTS if not checkup.examine(part).ok}


def test_each_process_is_missed_when_it_stops_and_a_failed_task_names_nobody(
    committing_db, tmp_path, monkeypatch, settings
):
    with socket.create_server(("127.0.0.1", 0)) as spare:
        port = spare.getsockname()[1]
    url = f"redis://127.0.0.1:{port}/0"
    monkeypatch.setenv("REDIS_URL", url)
    settings.CELERY_BROKER_URL, settings.CELERY_BROKER_TRANSPORT_OPTIONS = url, {}
    with ExitStack() as running:

        def start(*command, **options):
            process = subprocess.Popen(command, stdout=subprocess.DEVNULL, cwd=tmp_path, **options)
            running.callback(stop, process)
            return process

        redis = start("redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", "")
        worker = Worker(tmp_path, "2026-02-02", "-Q default -c 1 --include tests.ops.failing")
        running.callback(stop, worker.process)
        as_the_worker = os.environ | {
            "DJANGO_SETTINGS_MODULE": "worker_settings",
            "PYTHONPATH": os.pathsep.join([str(tmp_path), *sys.path]),
        }
        scheduler = start(sys.executable, "-m", "celery", "-A", "backoffice", "beat", env=as_the_worker)
        worker.wait_for(lambda: failing() == {"worker-pdf"})

        stop(scheduler)
        assert failing() == {"worker-pdf", "scheduler"}

        running.callback(context.reset, context.set({"request_id": "ab" * 16}))
        with Celery(set_as_current=False) as app:
            options = {"global_keyprefix": worker.prefix}
            with app.connection_for_write(url, transport_options=options) as broker:
                app.send_task("tests.tasks.fail", [7, ALL_OF_IT], queue="default", connection=broker)
        worker.wait_for(lambda: '"failure"' in worker.log.read_text())

        stop(worker.process)
        assert failing() == {"worker-pdf", "scheduler", "worker-default"}
        stop(redis)
        assert failing() == {"worker-pdf", "scheduler", "worker-default", "broker"}

    assert not leaked(worker.log.read_text())
    lines = [json.loads(line) for line in worker.log.read_text().splitlines() if line.startswith("{")]
    *_, failure, end = [line for line in lines if line.get("task") == "tests.tasks.fail"]
    assert failure["errors"][0]["type"] == "smtplib.SMTPDataError"
    assert (end["outcome"], end["ids"], end["request_id"]) == ("failure", [7], "ab" * 16)
