"""A real Celery worker, on the test's database and through real Redis."""

import os
import subprocess
import sys
import time
from contextlib import contextmanager
from uuid import uuid4

import pytest
from celery import Celery
from django.db import connection
from redis import Redis

from common import jobs
from common.models import Heartbeat

REDIS_URL = os.environ.get("REDIS_URL")

needs_redis = pytest.mark.skipif(not REDIS_URL, reason="Needs a Redis server: set REDIS_URL.")

# The test's database, and Redis keys that no neighbour on the same server reads.
SETTINGS = """
from backoffice.settings import *
DATABASES["default"]["NAME"] = {database!r}
CELERY_BROKER_TRANSPORT_OPTIONS["global_keyprefix"] = {prefix!r}
"""


class Worker:
    def __init__(self, folder, today, options):
        self.prefix, self.log = f"test-{uuid4().hex}:", folder / "worker.log"
        database = str(connection.settings_dict["NAME"])
        (folder / "worker_settings.py").write_text(SETTINGS.format(database=database, prefix=self.prefix))
        environment = os.environ | {
            "DJANGO_SETTINGS_MODULE": "worker_settings",
            "PYTHONPATH": os.pathsep.join([str(folder), *sys.path]),
            "FORNITURA_TODAY": str(today),
        }
        command = f"-m celery -A backoffice worker -l info --without-mingle --without-gossip {options}"
        Heartbeat.objects.all().delete()
        with self.log.open("w") as output:
            self.process = subprocess.Popen(
                [sys.executable, *command.split()], env=environment, stdout=output, stderr=output
            )

    def wait_for(self, condition):
        deadline = time.monotonic() + 90
        while not condition():
            assert self.process.poll() is None and time.monotonic() < deadline, self.log.read_text()
            time.sleep(0.02)

    def send(self, task):
        """As the scheduler would."""
        options = {"global_keyprefix": self.prefix}
        with (
            Celery(set_as_current=False) as beat,
            beat.connection_for_write(REDIS_URL, transport_options=options) as broker,
        ):
            beat.send_task(task, queue="default", connection=broker)


@contextmanager
def running_worker(folder, today, options="-Q default,pdf -c 1"):
    worker = Worker(folder, today, options)
    try:
        worker.wait_for(jobs.worker_is_running)
        yield worker
    finally:
        worker.process.terminate()
        worker.process.wait(30)
        with Redis.from_url(REDIS_URL) as redis:
            for key in redis.scan_iter(f"{worker.prefix}*"):
                redis.delete(key)
