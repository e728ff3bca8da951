"""Real Celery workers, on the benchmark's database and through real Redis."""

import multiprocessing
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from django.conf import settings
from redis import Redis

from backoffice.celery import app
from common import heartbeats

PATIENCE_SECONDS = 120


def wait_for(condition: Callable[[], bool], seconds: float = PATIENCE_SECONDS) -> None:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            sys.exit("The workers have stopped, or never started.")
        time.sleep(0.1)


def _keep_keys_under(prefix: str) -> None:
    """So that no installation on the same Redis shares our queues."""
    settings.CELERY_BROKER_TRANSPORT_OPTIONS["global_keyprefix"] = prefix


def _work(prefix: str, queues: str) -> None:
    _keep_keys_under(prefix)
    options = f"--queues {queues} --concurrency 1 --hostname {os.getpid()}@%h"
    app.worker_main(f"--quiet worker {options} --without-mingle --without-gossip".split())


def stop(worker: Any) -> None:
    worker.terminate()
    worker.join()


@contextmanager
def two(database: str, queues: str) -> Iterator[list[Any]]:
    if not os.environ.get("REDIS_URL"):
        sys.exit("Set REDIS_URL.")
    prefix, context = f"{database}:", multiprocessing.get_context("spawn")
    _keep_keys_under(prefix)
    workers = [context.Process(target=_work, args=[prefix, queues]) for _ in range(2)]
    with Redis.from_url(settings.CELERY_BROKER_URL) as redis, ExitStack() as stack:
        stack.callback(lambda: [redis.delete(key) for key in redis.scan_iter(f"{prefix}*")])
        for worker in workers:
            worker.start()
            stack.callback(stop, worker)
        alive = heartbeats.worker(heartbeats.DEFAULT_QUEUE)
        wait_for(lambda: heartbeats.fresh().filter(job=alive).count() == len(workers))
        yield workers


def megabytes(worker: Any) -> float:
    """Of its child, which does the work."""
    listed = subprocess.check_output(["ps", "-A", "-o", "ppid=,rss="], text=True)
    pairs = (map(int, line.split()) for line in listed.splitlines())
    return max(kilobytes for parent, kilobytes in pairs if parent == worker.pid) / 1024
