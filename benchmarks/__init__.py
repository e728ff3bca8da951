"""Benchmarks, each run from the checkout as `python -m benchmarks.NAME`.

Importing the package starts Django as a sandbox in a folder of its own, so that no benchmark can reach
an installation's documents or mail servers. Child processes share that folder.
"""

import atexit
import os
import shutil
import tempfile

import django
from django.conf import settings

_OF_AN_INSTALLATION = ("EMAIL_URL", "PEC_SMTP_URL", "PEC_IMAP_URL", "FORNITURA_DOCUMENTS", "FORNITURA_TODAY")


def _start_django() -> None:
    if "FORNITURA_BENCHMARK" not in os.environ:
        home = tempfile.mkdtemp(prefix="fornitura-bench-")
        atexit.register(_remove, home, os.getpid())
        for variable in _OF_AN_INSTALLATION:
            os.environ.pop(variable, None)
        os.environ.update(FORNITURA_BENCHMARK="1", FORNITURA_SANDBOX="1", FORNITURA_HOME=home)
    os.environ.setdefault("FORNITURA_LOG_LEVEL", "warning")
    os.environ["DJANGO_SETTINGS_MODULE"] = "backoffice.settings"
    django.setup()


def _remove(home: str, owner: int) -> None:
    if os.getpid() == owner:  # not a forked child
        shutil.rmtree(home, ignore_errors=True)


if not settings.configured:
    _start_django()
