"""A line for each request, task and run. `common.log_format` keeps personal data out of all lines."""

import logging
import re
import time
from typing import Any
from uuid import uuid4

from celery import Task
from celery.signals import before_task_publish
from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils.functional import LazyObject

from common.log_format import context
from common.middleware import View

logger = logging.getLogger("fornitura")

METHODS = {"GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"}
# A proxy's id is kept only in a shape that can't spell anything.
REQUEST_ID = re.compile(r"[0-9a-f]{8}(-?[0-9a-f]{4}){3}-?[0-9a-f]{12}")


def fields(**values: object) -> dict[str, object]:
    """For a logger's `extra`. They are written as given: pass ids, counts and names from the code."""
    return {"fornitura": values}


def event(name: str, level: int = logging.INFO, /, **values: object) -> None:
    logger.log(level, name, extra={**fields(**values), "is_event": True})


def _milliseconds_since(start: float) -> int:
    return round((time.monotonic() - start) * 1000)


def log_requests(get_response: View) -> View:
    """By the route's name, because a path or a query can hold what someone searched for."""

    def middleware(request: HttpRequest) -> HttpResponse:
        given = request.META.get("HTTP_X_REQUEST_ID", "")
        request_id = given if REQUEST_ID.fullmatch(given) else uuid4().hex
        start, token = time.monotonic(), context.set({"request_id": request_id})
        try:
            response = get_response(request)
            response["X-Request-ID"] = request_id
            event(
                "request",
                _level(request, response.status_code),
                method=request.method if request.method in METHODS else "other",
                route=request.resolver_match.view_name if request.resolver_match else None,
                status=response.status_code,
                ms=_milliseconds_since(start),
                user_id=_user_id(request),
            )
            return response
        finally:
            context.reset(token)

    return middleware


def _level(request: HttpRequest, status: int) -> int:
    if status >= 500:
        return logging.ERROR
    is_routine = status < 400 and request.path.startswith(("/health/", str(settings.STATIC_URL)))
    return logging.DEBUG if is_routine else logging.INFO


def _user_id(request: HttpRequest) -> int | None:
    """Only if the request has already looked the user up: the database may be what failed."""
    user = vars(request).get("user")
    if isinstance(user, LazyObject):
        user = vars(request).get("_cached_user")
    return getattr(user, "pk", None)


@before_task_publish.connect
def pass_on_request_id(headers: dict[str, Any], **kwargs: Any) -> None:
    if request_id := (context.get() or {}).get("request_id"):
        headers["request_id"] = request_id


def task_started(task: Task, task_id: str, **kwargs: Any) -> None:
    about = {"task": task.name, "task_id": task_id}
    if request_id := getattr(task.request, "request_id", None):
        about["request_id"] = request_id
    vars(task.request)["log_start"] = time.monotonic(), context.set(about)


def task_ended(task: Task, args: Any, state: str | None = None, **kwargs: Any) -> None:
    start, token = vars(task.request).pop("log_start")
    usual = logging.DEBUG if task.name == "common.tasks.heartbeat" else logging.INFO
    event(
        "task",
        logging.ERROR if state == "FAILURE" else usual,
        ids=[each for each in args or () if isinstance(each, int)],
        outcome=(state or "unknown").lower(),
        ms=_milliseconds_since(start),
    )
    context.reset(token)
