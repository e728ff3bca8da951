"""A whole installation, which each drill finds as it was on the eve of the day."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from datetime import date
from pathlib import Path

from django.core.management import call_command

from benchmarks.drill.day import Day
from benchmarks.drill.provider import Provider
from benchmarks.drill.servers import Postgres, Process, Redis, celery
from benchmarks.drill.waiting import Failure, expect, wait_until
from common import heartbeats
from dunning.services import audit
from tests.mail_servers import imap_server

WORKER = ("worker", "--without-gossip", "--without-mingle")


class Office:
    def __init__(self, folder: Path, stack: ExitStack) -> None:
        self.folder = folder
        inbox = stack.enter_context(imap_server())
        os.environ["PEC_IMAP_URL"] = inbox.url
        self.mail = Provider(os.environ["EMAIL_URL"], inbox)
        self.postgres = Postgres(folder, os.environ["DATABASE_URL"])
        self.redis = Redis(folder, os.environ["REDIS_URL"])
        self.worker = celery(folder, *WORKER, "--queues=default", "--concurrency=2", "--hostname=worker")
        self.pdf_worker = celery(folder, *WORKER, "--queues=pdf", "--pool=solo", "--hostname=pdf-worker")
        self.scheduler = self.new_scheduler("beat")
        self.processes = {"worker": self.worker, "pdf-worker": self.pdf_worker, "scheduler": self.scheduler}
        for stop in (self.mail.stop, self.postgres.crash, self.redis.kill, self.kill_all):
            stack.callback(stop)

        self.postgres.start()
        self.postgres.replace("drill", "template0")
        call_command("migrate", verbosity=0, skip_checks=True)
        self.day = Day()
        self.postgres.replace("eve", "drill")

    def new_scheduler(self, name: str) -> Process:
        return celery(self.folder, "beat", "--loglevel=info", f"--schedule={self.folder / name}")

    def begin(self, today: date) -> None:
        """Whatever is still running is used again."""
        self.postgres.start()
        self.postgres.replace("drill", "eve")
        self.redis.start()
        self.mail.begin_day(today)
        self.day.today = today
        for process in self.processes.values():
            process.lines.clear()
        self.start_all()

    def start_all(self) -> None:
        for process in self.processes.values():
            process.start()
        for queue, worker in zip(heartbeats.QUEUES, (self.worker, self.pdf_worker), strict=True):
            its_own = {"job": heartbeats.worker(queue), "pid": worker.pid}
            wait_until("the workers are up", heartbeats.fresh().filter(**its_own).exists)

    def kill_all(self) -> None:
        for process in self.processes.values():
            process.kill()

    def let_it_sweep(self) -> None:
        """Long enough for each of the scheduler's tasks to run from start to end."""
        sweep = {"task": "common.tasks.sweep", "outcome": "success"}
        enough = self.worker.logged(**sweep) + 2
        wait_until("the sweeps have gone round", lambda: self.worker.logged(**sweep) >= enough)

    def check(self) -> None:
        try:
            wait_until("the day's work is done", lambda: not self.day.differences(self.mail.recipients))
        except Failure:
            pass  # the figures say more
        else:
            self.let_it_sweep()  # anything doubled would come now
        if differences := self.day.differences(self.mail.recipients):
            raise Failure("; ".join(differences))
        expect("the audit's findings", audit.run(self.day.today).findings, [])


@contextmanager
def open_office() -> Iterator[Office]:
    with ExitStack() as stack:
        yield Office(Path(os.environ["DRILL_FOLDER"]), stack)
