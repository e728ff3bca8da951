"""The processes that the drill starts, and breaks."""

import json
import os
import shutil
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Thread
from typing import Any
from urllib.parse import urlsplit

import psycopg
import redis
from django.db import connection
from django.db.models import Model

from benchmarks.drill.waiting import wait_until


class Process:
    """A command with its children. Its output comes through a pipe, which no limit on files affects."""

    def __init__(self, *command: object, **options: Any) -> None:
        self.command, self.options = [str(word) for word in command], options
        self.running: subprocess.Popen | None = None
        self.lines: list[str] = []

    @property
    def is_alive(self) -> bool:
        return self.running is not None and self.running.poll() is None

    @property
    def pid(self) -> int:
        assert self.running
        return self.running.pid

    def start(self) -> None:
        if self.is_alive:
            return
        self.running = subprocess.Popen(
            self.command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
            **self.options,
        )
        Thread(target=self._listen, args=[self.running.stdout], daemon=True).start()

    def _listen(self, output: Iterator[str]) -> None:
        for line in output:
            self.lines.append(line)

    def kill(self) -> None:
        if self.running:
            with suppress(ProcessLookupError):
                os.killpg(self.pid, signal.SIGKILL)
            self.running.wait()
            self.running = None

    def logged(self, **fields: object) -> int:
        """How many of its JSON lines have these values."""
        entries = (json.loads(line) for line in self.lines[:] if line.startswith("{"))
        return sum(fields.items() <= entry.items() for entry in entries)


def celery(folder: Path, *arguments: object) -> Process:
    settings = folder / "drill_settings.py"
    shutil.copy(Path(__file__).with_name("settings.py"), settings)
    environment = os.environ | {
        "DJANGO_SETTINGS_MODULE": settings.stem,
        "PYTHONPATH": os.pathsep.join([str(folder), *sys.path]),
        "FORNITURA_LOG_LEVEL": "info",
        "PYTHONDONTWRITEBYTECODE": "1",  # a limit on files would cut it short
    }
    return Process(
        sys.executable,
        "-m",
        "celery",
        "--app=backoffice",
        "--quiet",
        "--skip-checks",
        *arguments,
        env=environment,
    )


class Redis(Process):
    def __init__(self, folder: Path, url: str) -> None:
        super().__init__(
            "redis-server", "--bind", "127.0.0.1", "--port", urlsplit(url).port, "--save", "", cwd=folder
        )
        self.client = redis.from_url(url)

    def start(self) -> None:
        super().start()
        wait_until("Redis answers", self._answers)

    def _answers(self) -> bool:
        with suppress(redis.ConnectionError):
            return bool(self.client.ping())
        return False

    def queued(self) -> list[str]:
        """The tasks that wait on the default queue."""
        return [json.loads(message)["headers"]["task"] for message in self.client.lrange("default", 0, -1)]


class Postgres:
    def __init__(self, folder: Path, url: str) -> None:
        self.url, self.folder = url, folder / "postgres"
        self.folder.mkdir()
        # It refuses to run as root.
        self.owner = {"user": "postgres", "group": "postgres"} if os.geteuid() == 0 else {}
        if self.owner:
            shutil.chown(self.folder, **self.owner)
        self._tool(
            "initdb",
            "--username=postgres",
            "--auth=trust",
            "--encoding=UTF8",
            "--locale=C.UTF-8",
            "--no-sync",
        )

    def _tool(self, name: str, *arguments: str) -> None:
        installed = sorted(
            Path("/usr/lib/postgresql").glob(f"*/bin/{name}"), key=lambda path: float(path.parts[-3])
        )
        command = [installed[-1] if installed else name, f"--pgdata={self.folder}/data", *arguments]
        subprocess.run(command, cwd=self.folder, check=True, stdout=subprocess.DEVNULL, **self.owner)

    @property
    def is_alive(self) -> bool:
        return (self.folder / "data/postmaster.pid").exists()

    def start(self) -> None:
        if not self.is_alive:
            options = f"-h 127.0.0.1 -p {urlsplit(self.url).port} -k {self.folder} -c fsync=off"
            self._tool("pg_ctl", f"--log={self.folder}/log", f"--options={options}", "--wait", "start")

    def crash(self) -> None:
        """With no checkpoint and no word to its clients, so that it must recover from its log."""
        connection.close()
        if self.is_alive:
            self._tool("pg_ctl", "--mode=immediate", "stop")

    def replace(self, database: str, template: str) -> None:
        connection.close()
        with psycopg.connect(self.url, dbname="postgres", autocommit=True) as server:
            server.execute(f"DROP DATABASE IF EXISTS {database} WITH (FORCE)")
            server.execute(f"CREATE DATABASE {database} TEMPLATE {template}")
            # Or a crash would replay the copy, and take its sequences back to the template's values.
            server.execute("CHECKPOINT")

    @contextmanager
    def holding(self, statement: str) -> Iterator["Lock"]:
        session = psycopg.connect(self.url)
        try:
            session.execute(statement)
            yield Lock(session)
        finally:
            session.close()


class Lock:
    """It stops the product at a known point of its work."""

    def __init__(self, session: psycopg.Connection) -> None:
        self.release, self.pid = session.close, session.info.backend_pid

    def waiters(self) -> list[int]:
        return self._ask("SELECT pid FROM pg_stat_activity WHERE %s = ANY(pg_blocking_pids(pid))", self.pid)

    def stops_a_writer_of(self, model: type[Model]) -> bool:
        """Whether a transaction that waits for it has already written to that table."""
        writers = "SELECT pid FROM pg_locks WHERE relation = %s::regclass AND mode = 'RowExclusiveLock'"
        return bool(set(self.waiters()) & set(self._ask(writers, model._meta.db_table)))

    def _ask(self, query: str, value: int | str) -> list[int]:
        with connection.cursor() as cursor:
            cursor.execute(query, [value])
            return [pid for (pid,) in cursor.fetchall()]
