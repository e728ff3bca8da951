"""A sandbox in a throwaway folder. DATABASE_URL and REDIS_URL are honoured."""

import atexit
import os
import shutil
import tempfile

_home = tempfile.mkdtemp(prefix="fornitura-tests-")
atexit.register(shutil.rmtree, _home, ignore_errors=True)
os.environ.update(FORNITURA_HOME=_home, FORNITURA_SANDBOX="1", FORNITURA_TODAY="")
# A developer's own settings must not send test files to a real bucket.
os.environ.update(FORNITURA_DOCUMENTS="", FORNITURA_LOG_FORMAT="", FORNITURA_LOG_LEVEL="")

from backoffice.settings import *  # noqa: E402, F403
from backoffice.settings import DATABASES  # noqa: E402

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]

if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # A file, so that threads and other processes get connections of their own.
    DATABASES["default"]["TEST"] = {"NAME": f"{_home}/test.sqlite3"}
    DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
else:
    DATABASES["default"]["TEST"] = {"NAME": f"test_fornitura_{os.getpid()}"}
    DATABASES["default"]["CONN_MAX_AGE"] = 0
    DATABASES["default"]["OPTIONS"]["options"] = "-c jit=off -c synchronous_commit=off"
