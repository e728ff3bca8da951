"""Every route, by GET and by POST, as each role and as nobody, against the table in permissions.py."""

import logging
from contextlib import ExitStack
from functools import cache
from http.cookies import SimpleCookie
from io import BytesIO
from unittest.mock import patch

import pytest
from django.contrib import admin
from django.contrib.auth.backends import ModelBackend
from django.db import transaction
from django.http import HttpResponse
from django.template.response import SimpleTemplateResponse
from django.test import Client
from django.urls import path, reverse
from pypdf import PdfWriter

from backoffice.admin.reports.pages import ReportPage
from backoffice.security import two_factor
from common import access, pdf
from common.admin.actions import Action, Download
from common.models import Access, User
from dunning.models import Case
from tests.api import pages as api
from tests.screens.office import furnish
from tests.screens.permissions import RANKS
from tests.screens.routes import doors, routes
from tests.security.people import give_phone
from tests.story import Story

OPEN_BEFORE_THE_CODE = ("/admin/code/", "/admin/logout/")


class Visitor:
    """Each visit is rolled back, so no button changes what the next one finds."""

    def __init__(self, rank, user=None):
        self.rank, self.user, self.cookies, self.token = rank, user, {}, {}
        if user:
            browser = Client()
            browser.force_login(user)
            self.cookies, self.token = {"sessionid": browser.cookies["sessionid"].value}, api.headers(user)

    def visit(self, client, door, *, with_token):
        """The answer, and what the activity record would say of it."""
        client.cookies, recorded = SimpleCookie({} if with_token else self.cookies), []
        noting = patch.object(access, "record", lambda kind, what, *rest, **named: recorded.append(str(what)))
        with transaction.atomic(), noting:
            answer = client.generic(door.method, door.url, headers=self.token if with_token else {})
            transaction.set_rollback(True)
        return answer, recorded


@pytest.fixture
def quick(settings, monkeypatch):
    """There are ten thousand visits, so each user is read once, PDFs are blank, and refusals aren't logged."""
    blank, writer = BytesIO(), PdfWriter()
    writer.add_blank_page(595, 842)
    writer.write(blank)

    def blank_unless_a_form(*args, fillable=False, real=pdf.from_html, **kwargs):
        return real(*args, fillable=True, **kwargs) if fillable else blank.getvalue()

    monkeypatch.setattr(pdf, "from_html", blank_unless_a_form)
    settings.SESSION_ENGINE = "django.contrib.sessions.backends.signed_cookies"
    monkeypatch.setattr(ModelBackend, "get_user", staticmethod(cache(lambda pk: User.objects.get(pk=pk))))
    monkeypatch.setattr(two_factor, "is_enrolled", cache(two_factor.is_enrolled))
    logging.disable(logging.WARNING)
    yield
    logging.disable(logging.NOTSET)


def _answered(*args, **kwargs):
    return HttpResponse()


# Only the lowest role that may has a page drawn, or a button's work done. The others need only get in.
UNDRAWN = [(SimpleTemplateResponse, "rendered_content", ""), (admin.site, "each_context", lambda request: {})]
UNDONE = [
    *UNDRAWN,
    (Action, "get", _answered),
    (Action, "post", _answered),
    (Download, "get", _answered),
    (ReportPage, "export", _answered),
    (ReportPage, "figures", lambda *args: {}),
]


def fault(client, visitor, door):
    may = door.lowest is not None and RANKS.index(visitor.rank) >= RANKS.index(door.lowest)
    skipped = UNDONE if visitor.rank != door.lowest else UNDRAWN if door.method == "POST" else []
    with ExitStack() as stack:
        for each in skipped if may else []:
            stack.enter_context(patch.object(*each))
        answer, recorded = visitor.visit(client, door, with_token=door.takes_token)
    status, is_sent_to_log_in = answer.status_code, answer.get("Location", "").startswith("/admin/login/")

    if may:
        is_right = status < 500 and status not in (401, 403) and not is_sent_to_log_in
    elif visitor.user:
        is_right = status in door.refusals
    else:
        is_right = status in (401, *door.refusals) if door.takes_token else turned_away(answer, door)
    if not is_right:
        return f"got {status}"
    if recorded and (door.only_shows or not may):
        return f"did {recorded}"
    if answer.streaming and not recorded:
        return "took a file, and the record doesn't say so"
    if any("admin:" in what or "api:" in what for what in recorded):
        return f"is recorded with no words: {recorded}"
    return None


def turned_away(answer, door):
    return answer.get("Location", "").startswith(
        "/admin/" if door.url == "/admin/logout/" else "/admin/login/"
    )


def way_round_the_login(client, half_in, administrator, door):
    """A password with no code opens nothing, and a session is no key to the API."""
    if door.url not in OPEN_BEFORE_THE_CODE:
        answer, _recorded = half_in.visit(client, door, with_token=False)
        if not answer.get("Location", "").startswith("/admin/code/"):
            return f"got {answer.status_code} with no one-time code"
    if door.takes_token and door.lowest not in ("anyone", None):
        answer, _recorded = administrator.visit(client, door, with_token=False)
        if answer.status_code != 401:
            return f"got {answer.status_code} with a session for a token"
    return None


def test_every_route_lets_in_whom_the_table_says_and_nobody_else(user_with, set_today, quick):
    set_today(furnish(user_with("credit")))
    client = Client(raise_request_exception=False)
    visitors = [
        Visitor("anyone"),
        Visitor("staff", User.objects.create(username="new", is_staff=True)),
        *(Visitor(role, user_with(role)) for role in RANKS[2:]),
    ]
    half_in = Visitor("anyone", give_phone(User.objects.create_superuser("half")))

    faults, tried = [], 0
    for name, route in routes():
        try:
            found = doors(name, route)
        except KeyError as missing:
            faults.append(f"{name}: the table has no row for {missing}")
            continue
        for door in found:
            tried += 1
            results = {each.rank: fault(client, each, door) for each in visitors}
            results["someone"] = way_round_the_login(client, half_in, visitors[-1], door)
            faults += [f"{door.method} {door.url}: {who} {what}" for who, what in results.items() if what]

    assert not faults, "\n".join(faults)
    assert tried > 1000


@pytest.mark.parametrize("name", ["secret", "admin:contracts_customer_secret", "api:secret", None])
def test_a_route_with_no_row_is_noticed(db, name):
    Story()
    route = path("secret/", admin.site.index, name=name)
    ((found, _route),) = routes([route])
    with patch("tests.screens.routes.reverse"), patch.object(api, "address"), pytest.raises(KeyError):
        doors(found, route)


def test_staff_with_no_role_are_told_so(db, client):
    client.force_login(User.objects.create(username="new", is_staff=True))
    assert "no role yet" in client.get("/admin/").text


def test_an_operator_cannot_run_a_bulk_action(as_role):
    case, client = Story().notified().case, as_role("operator")
    for action in ("approve", "take", "assign", "hold", "refer"):
        client.post(
            reverse("admin:dunning_case_changelist"), {"action": action, "_selected_action": [case.pk]}
        )
    assert not Case.objects.exclude(assignee=None).exists()
    assert ("selection" in client.session, Access.objects.exists()) == (False, False)
