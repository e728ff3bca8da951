"""Middleware that writes the activity record, so that no view can forget to.

It goes by what happened, not by what was asked. A change is a request that committed a write to one of our
tables, which a preview, a form with errors or a refusal never does. A download is an answer that is a file.
"""

import logging
import re
from collections.abc import Callable
from contextvars import ContextVar
from functools import cache, partial
from typing import Any

from django.apps import apps
from django.db import DatabaseError, connection, models, transaction
from django.db.models.signals import post_save
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponse

from backoffice.models import ReportFile
from backoffice.security import wording
from common import access
from common.middleware import View
from common.models import Access, User

logger = logging.getLogger(__name__)

PACKAGES = ("backoffice", "dunning", "billing", "contracts", "common")
WRITE = re.compile(r'\s*(INSERT(?: OR \w+)? INTO|UPDATE|DELETE FROM)\s+"?(\w+)', re.IGNORECASE)
RECORD_THEMSELVES = {"login", "first_run"}

_created: ContextVar[list[models.Model] | None] = ContextVar("created", default=None)


@cache
def _watched_tables(channel: Access.Channel) -> frozenset[str]:
    # In `backoffice` the API keeps only its own books: a token's last use, and idempotency keys.
    packages = PACKAGES[1:] if channel == Access.Channel.API else PACKAGES
    ours = (
        each for name in packages for each in apps.get_app_config(name).get_models(include_auto_created=True)
    )
    # Preparing a file changes nothing. It is recorded when it is fetched.
    return frozenset(model._meta.db_table for model in ours if model not in (Access, ReportFile))


class Writes:
    """Watches a request's statements. A mark is left with each write, and a rollback takes it away."""

    def __init__(self, tables: frozenset[str]) -> None:
        self.tables = tables
        self.committed = False
        self.mark = partial(setattr, self, "committed", True)

    def __call__(self, execute: Callable[..., Any], sql: str, params: Any, many: bool, context: Any) -> Any:
        result = execute(sql, params, many, context)
        write = None if self.committed else WRITE.match(str(sql))
        # SQLite doesn't count an insert's rows until they have been fetched.
        if write and write[2] in self.tables and (context["cursor"].rowcount or write[1][0] in "Ii"):
            transaction.on_commit(self.mark)
        return result

    def stand(self) -> bool:
        """Inside a wider transaction nothing commits yet, and the marks that survived are still waiting."""
        return self.committed or any(waiting[1] is self.mark for waiting in connection.run_on_commit)


@receiver(post_save)
def _note_creation(instance: models.Model, created: bool, **kwargs: Any) -> None:
    if created and (noted := _created.get()) is not None:
        noted.append(instance)


def record_activity(get_response: View) -> View:
    def middleware(request: HttpRequest) -> HttpResponse:
        if request.method in ("GET", "HEAD", "OPTIONS"):
            response = get_response(request)
        else:
            response = _watching(get_response, request)
        # If this can't be written, the error page takes the file's place.
        if request.method != "HEAD" and _is_file(response) and (user := _author(request)):
            kind, what, subject = wording.file(request)
            access.record(kind, what, user, subject, request)
        return response

    return middleware


def _watching(get_response: View, request: HttpRequest) -> HttpResponse:
    writes = Writes(_watched_tables(access.channel_of(request)))
    created: list[models.Model] = []
    token = _created.set(created)
    try:
        with connection.execute_wrapper(writes):
            response = get_response(request)
    finally:
        _created.reset(token)
    if writes.stand() and (user := _author(request)):
        try:
            with transaction.atomic():
                what, subject = wording.change(request, response, created)
                access.record(Access.Kind.CHANGE, what, user, subject, request)
        except DatabaseError:  # the change is made, and an error page would have the user make it again
            logger.exception("A change is missing from the activity record.")
    return response


def _author(request: HttpRequest) -> User | None:
    """Read after the view, because only the API's view knows whose token it was."""
    match, user = request.resolver_match, request.user
    return user if match and match.view_name not in RECORD_THEMSELVES and isinstance(user, User) else None


def _is_file(response: HttpResponse) -> bool:
    kind = response.get("Content-Type", "")
    if response.status_code != 200 or "openapi" in kind:
        return False
    return response.streaming or "Content-Disposition" in response or kind == "application/pdf"
