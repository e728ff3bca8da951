"""Runs the web server, both workers and the scheduler as children that start and stop together."""

import ctypes
import errno
import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection, HTTPException

from django.db import connections
from django.utils.translation import gettext as _

from common.errors import Refusal

# A task that is cut short after this long is rolled back, and the next sweep queues it again.
SECONDS_TO_STOP = 5
SECONDS_BETWEEN_LOOKS = 0.2
STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
PR_SET_PDEATHSIG = 1
# Each worker would advise an option that `serve` doesn't have, in seven lines.
NO_ROOT_ADVICE = "-Wignore:You're running the worker with superuser privileges"


def serve(port: int, host: str = "127.0.0.1", on_ready: Callable[[str], None] | None = None) -> None:
    """Return after Ctrl-C or SIGTERM. If a child ends by itself, stop the others and refuse."""
    check_port(host, port)
    connections.close_all()
    local_host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    with _catching_stop_signals() as caught, _running(_commands(host, port)) as children:
        while not caught:
            _refuse_if_one_ended(children)
            if on_ready and _web_answers(local_host, port):
                on_ready(f"http://{_authority(local_host, port)}/")
                sys.stdout.flush()
                on_ready = None
            time.sleep(SECONDS_BETWEEN_LOOKS)


def check_port(host: str, port: int) -> None:
    """Refuse an address that the web server could not listen on."""
    if not 0 < port < 65536:
        raise Refusal(_("The port must be between 1 and 65535, not %(port)s.") % {"port": port})
    if not host:
        raise Refusal(_("The host can't be empty. Leave out --host to serve this machine only."))
    try:
        with socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET) as trial:
            # As gunicorn does, or a port that was in use a moment ago would look taken.
            trial.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            trial.bind((host, port))
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            message = _("Port %(port)s is in use. Stop what is using it, or choose another port.")
            raise Refusal(message % {"port": port}) from error
        message = _("Can't listen on %(address)s: %(cause)s.")
        raise Refusal(message % {"address": _authority(host, port), "cause": error.strerror}) from error


def _authority(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def _commands(host: str, port: int) -> dict[str, list[str]]:
    """One process for each job, which is what SQLite and a small machine suit."""
    gunicorn = ["gunicorn", "backoffice.wsgi", "--preload", "--no-control-socket", "--log-level=warning"]
    celery = ["celery", "--app=backoffice", "--quiet", "--skip-checks"]
    worker = [*celery, "worker", "--pool=solo", "--without-gossip", "--without-mingle", "--without-heartbeat"]
    return {
        "web": [*gunicorn, f"--bind={_authority(host, port)}", "--threads=8", "--graceful-timeout=2"],
        "worker": [*worker, "--queues=default", "--hostname=worker@%h"],
        "pdf-worker": [*worker, "--queues=pdf", "--hostname=pdf-worker@%h"],
        "beat": [*celery, "beat"],
    }


@contextmanager
def _catching_stop_signals() -> Iterator[list[int]]:
    """Note the signals instead of raising, so that a second Ctrl-C can't cut the clean-up short."""
    caught: list[int] = []
    # A hang-up that is already ignored stays so: that is how nohup works.
    numbers = [n for n in STOP_SIGNALS if n != signal.SIGHUP or signal.getsignal(n) != signal.SIG_IGN]
    previous = {n: signal.signal(n, lambda number, frame: caught.append(number)) for n in numbers}
    try:
        yield caught
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)


@contextmanager
def _running(commands: dict[str, list[str]]) -> Iterator[dict[str, subprocess.Popen]]:
    children: dict[str, subprocess.Popen] = {}
    try:
        for name, command in commands.items():
            children[name] = _start(command)
        yield children
    finally:
        _stop(list(children.values()))


def _start(command: list[str]) -> subprocess.Popen:
    return subprocess.Popen(
        [sys.executable, NO_ROOT_ADVICE, "-m", *command],
        stdin=subprocess.DEVNULL,
        # Only banners go there; logs go to standard error.
        stdout=subprocess.DEVNULL,
        # Out of the terminal's reach: a child that met Ctrl-C while importing would print a traceback.
        start_new_session=True,
        preexec_fn=_end_with_parent,
    )


def _end_with_parent() -> None:
    """On Linux, not even `kill -9` on the parent leaves a child behind."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGTERM)


def _stop(children: list[subprocess.Popen]) -> None:
    for child in children:
        child.terminate()
    deadline = time.monotonic() + SECONDS_TO_STOP
    for child in children:
        with suppress(subprocess.TimeoutExpired):
            child.wait(max(0, deadline - time.monotonic()))
        # The whole group, because a gunicorn that was killed leaves its own child running.
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(child.pid, signal.SIGKILL)
        child.wait()


def _refuse_if_one_ended(children: dict[str, subprocess.Popen]) -> None:
    for name, child in children.items():
        if (code := child.poll()) is not None:
            message = _("The process “%(name)s” ended with code %(code)s, so the others were stopped.")
            raise Refusal(message % {"name": name, "code": code})


def _web_answers(host: str, port: int) -> bool:
    try:
        with closing(HTTPConnection(host, port, timeout=2)) as connection:
            # The address that it listens on need not be one of the allowed host names.
            connection.request("GET", "/health/", headers={"Host": "localhost"})
            response = connection.getresponse()
            response.read()
            return response.status == 200
    except (OSError, HTTPException):
        return False
