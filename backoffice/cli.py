"""The `fornitura` command, which is also `manage.py`."""

import os
import signal
import sys

from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line
from django.db import OperationalError

from common.errors import Refusal


def main() -> None:
    if sys.argv[1:2] == ["demo"]:
        os.environ.setdefault("FORNITURA_SANDBOX", "1")
    if sys.argv[1:2] != ["serve"]:
        # A person is reading.
        for variable, value in (("FORNITURA_LOG_FORMAT", "plain"), ("FORNITURA_LOG_LEVEL", "warning")):
            os.environ[variable] = os.environ.get(variable) or value
    try:
        execute_from_command_line(sys.argv)
    except (Refusal, ImproperlyConfigured, OperationalError) as refusal:
        sys.exit(str(refusal))
    except BrokenPipeError:  # as after “| head”
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or the last flush fails too
        sys.exit(128 + signal.SIGPIPE)
