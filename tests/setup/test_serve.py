"""The real command, with real children, on the embedded database and broker."""

import json
import os
import shutil
import signal
import socket
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from http.client import HTTPConnection

import pytest
from django.utils import translation

from backoffice.operations.serving import check_port
from common.errors import Refusal

FORNITURA = [sys.executable, "-c", "from backoffice.cli import main; main()"]


def environment(home):
    inherited = {**os.environ, "DJANGO_SETTINGS_MODULE": "backoffice.settings"}
    return {**inherited, "FORNITURA_HOME": str(home), "DATABASE_URL": "", "REDIS_URL": ""}


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.1)


def living_processes():
    """From process id to its parent's id and its command."""
    table = subprocess.check_output(["ps", "-Aww", "-o", "pid=,ppid=,stat=,args="], text=True)
    rows = [line.split(maxsplit=3) for line in table.splitlines()]
    return {int(pid): (int(parent), rest[-1]) for pid, parent, *rest in rows if not rest[0].startswith("Z")}


class Server:
    def __init__(self, home):
        self.home = home
        with socket.create_server(("127.0.0.1", 0)) as spare:
            self.port = spare.getsockname()[1]
        with (home / "out").open("w") as out, (home / "err").open("w") as err:
            self.process = subprocess.Popen(
                [*FORNITURA, "serve", "--port", str(self.port)], env=environment(home), stdout=out, stderr=err
            )

    def wait_until_ready(self):
        address = f"http://127.0.0.1:{self.port}/"
        wait_until(lambda: address in (self.home / "out").read_text() or self.process.poll() is not None)
        assert self.process.poll() is None, self.errors()
        processes = living_processes()
        children = {pid for pid, (parent, _) in processes.items() if parent == self.process.pid}
        self.children = {pid: processes[pid][1] for pid in children}
        self.family = children | {pid for pid, (parent, _) in processes.items() if parent in children}

    def errors(self):
        return (self.home / "err").read_text()

    def survivors(self):
        return self.family & living_processes().keys()

    def sql(self, statement):
        with closing(sqlite3.connect(self.home / "fornitura.sqlite3", timeout=30)) as database, database:
            return database.execute(statement).fetchone()


@pytest.fixture(scope="module")
def migrated_home(tmp_path_factory):
    home = tmp_path_factory.mktemp("migrated")
    subprocess.run([*FORNITURA, "migrate", "--verbosity=0"], env=environment(home), check=True)
    return home


@pytest.fixture
def server(migrated_home, tmp_path):
    server = Server(shutil.copytree(migrated_home, tmp_path / "home"))
    try:
        server.wait_until_ready()
        yield server
    finally:
        server.process.terminate()
        server.process.wait(30)


def test_it_serves_pages_and_both_queues_until_ctrl_c_and_leaves_no_process(server):
    with closing(HTTPConnection("127.0.0.1", server.port, timeout=30)) as web:
        web.request("GET", "/health/")
        assert web.getresponse().status == 200

    def jobs():
        return set(server.sql("SELECT coalesce(group_concat(job), '') FROM common_heartbeat")[0].split(","))

    processes = {"worker-default", "worker-pdf", "scheduler"}
    wait_until(lambda: processes <= jobs())
    server.sql("DELETE FROM common_heartbeat WHERE job LIKE 'queue-%'")
    script = """
from backoffice.celery import app
for queue in ["default", "pdf"]:
    app.send_task("common.tasks.heartbeat", [queue], queue=queue)
"""
    subprocess.run([sys.executable, "-c", script], env=environment(server.home), check=True)
    wait_until(lambda: {"queue-default", "queue-pdf"} <= jobs())

    server.process.send_signal(signal.SIGINT)

    assert server.process.wait(15) == 0
    assert len(server.children) == 4
    assert not server.survivors()
    assert not processes & jobs()
    lines = [json.loads(line) for line in server.errors().splitlines()]
    assert {"worker started", "scheduler started", "worker stopped"} <= {line["message"] for line in lines}
    assert not [line for line in lines if "errors" in line]


def test_when_one_child_dies_the_rest_stop_and_the_exit_code_says_so(server):
    (pdf_worker,) = (pid for pid, command in server.children.items() if "--queues=pdf" in command)

    os.kill(pdf_worker, signal.SIGKILL)

    assert server.process.wait(15) == 1
    assert not server.survivors()
    assert "pdf-worker" in server.errors()
    assert "Traceback" not in server.errors()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells a child that its parent died")
def test_killing_it_outright_leaves_no_process_either(server):
    server.process.kill()

    wait_until(lambda: not server.survivors(), seconds=30)


def test_a_port_in_use_is_refused():
    with socket.create_server(("127.0.0.1", 0)) as taken, translation.override("en"):
        port = taken.getsockname()[1]
        with pytest.raises(Refusal, match=f"Port {port} is in use"):
            check_port("127.0.0.1", port)


@pytest.mark.parametrize("port", [-1, 0, 65536])
def test_a_number_that_is_no_port_is_refused(port):
    with translation.override("en"), pytest.raises(Refusal, match="between 1 and 65535"):
        check_port("127.0.0.1", port)
