"""Django reads its servers from the environment as it starts, so the drill proper is a child process."""

import os
import signal
import socket
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory


@contextmanager
def reserved_port() -> Iterator[int]:
    """Bound but not listening: our server can take it, and it stays ours while that server is down."""
    with socket.socket() as holder:
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        holder.bind(("127.0.0.1", 0))
        yield holder.getsockname()[1]


def main() -> int:
    with (
        TemporaryDirectory(prefix="fornitura-drill-") as folder,
        reserved_port() as postgres,
        reserved_port() as redis,
        reserved_port() as smtp,
    ):
        Path(folder).chmod(0o711)  # PostgreSQL may run as another user
        inherited = {name: value for name, value in os.environ.items() if not name.startswith("CELERY_")}
        environment = inherited | {
            "FORNITURA_HOME": f"{folder}/home",
            "FORNITURA_LOG_FORMAT": "json",
            "DATABASE_URL": f"postgres://postgres@127.0.0.1:{postgres}/drill",
            "REDIS_URL": f"redis://127.0.0.1:{redis}/0",
            "EMAIL_URL": f"smtp://127.0.0.1:{smtp}",
            "PEC_SMTP_URL": f"smtp://127.0.0.1:{smtp}",
            "DRILL_FOLDER": folder,
        }
        drill = subprocess.Popen(
            [sys.executable, "-m", f"{__package__}.runner", *sys.argv[1:]], env=environment
        )
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: drill.terminate())
        return drill.wait()


sys.exit(main())
