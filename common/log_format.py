"""Log lines that hold no personal data, whoever wrote the call.

What a programmer wrote is kept, and what the program was working on is not: a message must be a
literal of the code that logs it, its arguments are cut down to numbers and ids, and an exception to
its type, codes and stack. Settings name this module, so it imports no model.
"""

import inspect
import json
import logging
import re
import traceback
from collections.abc import Iterator, Mapping
from contextvars import ContextVar
from datetime import UTC, datetime
from http import HTTPStatus
from typing import Any

from celery.app.trace import LOG_RECEIVED

WITHHELD = "[withheld]"
# A record's number, a task's name, or a task's id.
IDENTIFIER = re.compile(
    r"[A-Z]{2,5}-\d{4}-\d{6}|[a-z]+\.tasks\.[a-z_]+|[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}"
)
HTTP_PHRASES = {status.phrase for status in HTTPStatus}
# These start and stop processes, and never see a request or a record.
TRUSTED_FILES = ("gunicorn/arbiter.py", "gunicorn/sock.py", "celery/beat.py")
ERROR_CODES = ("errno", "smtp_code", "sqlstate", "sqlite_errorname")

# The request or the task in hand, which every line names.
context: ContextVar[Mapping[str, object] | None] = ContextVar("log_context", default=None)


def _is_literal(text: object) -> bool:
    """Whether this very string is a constant of one of the callers, and so can't quote anyone."""
    if text is LOG_RECEIVED:  # Celery keeps this one in another module than the one that logs it
        return True
    frame = inspect.currentframe()
    while frame := frame and frame.f_back:
        named = (value for name, value in list(frame.f_globals.items()) if name.isupper())
        if any(text is each for each in frame.f_code.co_consts) or any(text is each for each in named):
            return isinstance(text, str)
    return False


def _type_name(value: object) -> str:
    return f"{type(value).__module__}.{type(value).__qualname__}".removeprefix("builtins.")


def _harmless(value: Any) -> object:
    if value is None or isinstance(value, int | float):
        return value
    if isinstance(value, str):
        return value if IDENTIFIER.fullmatch(value) or value in HTTP_PHRASES else WITHHELD
    if isinstance(value, BaseException):
        return _type_name(value)
    if hasattr(type(value), "_meta") and isinstance(getattr(value, "pk", None), int):
        return f"{value._meta.label}#{value.pk}"
    return WITHHELD


def _message(record: logging.LogRecord) -> str:
    if record.pathname.endswith(TRUSTED_FILES) or hasattr(record, "is_event"):
        return record.getMessage()
    if not _is_literal(record.msg):
        return WITHHELD
    template = str(record.msg)
    try:
        if isinstance(record.args, Mapping):
            return template % {name: _harmless(value) for name, value in record.args.items()}
        return template % tuple(map(_harmless, record.args)) if record.args else template
    except (TypeError, ValueError, KeyError):
        return template


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    seen = set()
    while error is not None and id(error) not in seen:
        seen.add(id(error))
        yield error
        error = error.__cause__ or (None if error.__suppress_context__ else error.__context__)


def _described(error: BaseException) -> dict[str, Any]:
    codes = {name: getattr(error, name, None) for name in ERROR_CODES}
    codes["constraint"] = getattr(getattr(error, "diag", None), "constraint_name", None)
    return {
        "type": _type_name(error),
        **{name: code for name, code in codes.items() if re.fullmatch(r"\w+", str(code or ""))},
        "stack": [
            f"{frame.f_globals.get('__name__')}:{line} in {frame.f_code.co_name}"
            for frame, line in traceback.walk_tb(error.__traceback__)
        ],
    }


def entry(record: logging.LogRecord) -> dict[str, Any]:
    line = {
        "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
        "level": record.levelname.lower(),
        "logger": record.name,
        "message": _message(record).strip(),
        **(context.get() or {}),
        **getattr(record, "fornitura", {}),
    }
    if not hasattr(record, "is_event"):
        line["source"] = f"{record.module}:{record.lineno}"
    if record.exc_info and record.exc_info[1]:
        line["errors"] = [_described(error) for error in _causes(record.exc_info[1])]
    return line


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return json.dumps(entry(record), default=str)


class PlainFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = entry(record)
        errors = line.pop("errors", [])
        head = [line.pop("time"), line.pop("level").upper(), line.pop("logger"), line.pop("message")]
        rows = [" ".join([*head, *_pairs(line)])]
        for error in errors:
            kind, stack = error.pop("type"), error.pop("stack")
            rows += ["  " + " ".join([kind, *_pairs(error)]), *(f"    {frame}" for frame in stack)]
        return "\n".join(rows)


def _pairs(values: Mapping[str, object]) -> list[str]:
    return [f"{name}={value}" for name, value in values.items() if value is not None]
