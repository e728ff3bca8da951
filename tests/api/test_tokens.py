import re
from datetime import UTC, date, datetime, timedelta
from hashlib import sha256

import pytest
from django.test import Client

from backoffice.api import tokens
from backoffice.models.api import ApiToken, FailedCalls
from common import clock
from tests.api.caller import cause, faults

SCREEN = "/admin/backoffice/apitoken/"


@pytest.fixture
def now(monkeypatch):
    """Holds the real clock, first at 09:00:45 in Rome."""

    def hold(instant):
        monkeypatch.setattr(clock, "now", lambda: instant)
        return instant

    hold.start = hold(datetime(2030, 6, 10, 7, 0, 45, tzinfo=UTC))
    return hold


def call(secret, **options):
    return Client().get("/api/v1/", headers={"Authorization": f"Bearer {secret}"}, **options)


def test_a_token_is_shown_once_and_only_its_hash_is_kept(as_role, user_with):
    client = as_role("administrator")
    form = {"name": "Sito <b>", "user": user_with("operator").pk, "calls_a_minute": 50}
    page = client.post(f"{SCREEN}new/", form)
    (secret,) = re.findall("fornitura_[0-9a-f]{64}", page.text)
    token = ApiToken.objects.get()

    assert "no-store" in page["Cache-Control"]
    assert "Sito &lt;b&gt;" in page.text
    assert token.sha256 == sha256(secret.encode()).hexdigest()
    for kept in (client.get(SCREEN).text, client.get(f"{SCREEN}{token.pk}/change/").text, str(vars(token))):
        assert secret[10:-4] not in kept
    assert 'href="/api/docs/"' in client.get(SCREEN).text
    shown = call(secret).json()
    assert (shown["user"], shown["roles"], shown["calls_a_minute"]) == ("operator", ["operator"], 50)

    assert "already has a token of this name" in client.post(f"{SCREEN}new/", form).text
    assert "Give a day from" in client.post(f"{SCREEN}new/", form | {"expires_on": "01/01/2020"}).text
    assert ApiToken.objects.count() == 1


def test_a_revoked_token_stops_at_once(as_role, user_with):
    token, secret = tokens.issue(user_with("operator"), "Sito")
    client = as_role("administrator")
    client.post(f"{SCREEN}{token.pk}/revoke/")

    assert cause(call(secret)) == "This token has been revoked."
    assert ApiToken.objects.get().revoked_by.username == "administrator"
    assert "already revoked" in client.post(f"{SCREEN}{token.pk}/revoke/").text


def test_a_token_lasts_through_its_last_day_in_rome(user_with, now):
    _, secret = tokens.issue(user_with("operator"), "Sito", expires_on=date(2030, 6, 10))
    last = now(datetime(2030, 6, 10, 21, 59, tzinfo=UTC))
    assert call(secret).status_code == 200
    now(last + timedelta(minutes=1))
    assert cause(call(secret)) == "This token has expired."
    assert ApiToken.objects.get().last_used_at == last


def test_a_token_follows_its_user(user_with):
    user = user_with("operator")
    _, secret = tokens.issue(user, "Sito")
    assert call(secret).wsgi_request.user == user
    user.groups.clear()
    assert faults(call(secret)) == (403, (None, "permission_denied"))
    user.is_active = False
    user.save()
    assert faults(call(secret)) == (401, (None, "authentication_failed"))


def test_neither_a_session_nor_a_password_opens_the_data(as_role, user_with):
    user = user_with("administrator")
    user.set_password("pw")
    user.save()
    client = as_role("administrator")
    for extra in ({}, {"Authorization": "Basic YWRtaW5pc3RyYXRvcjpwdw=="}):
        response = client.get("/api/v1/customers/", headers=extra)
        assert faults(response) == (401, (None, "not_authenticated"))
        assert response["WWW-Authenticate"] == "Bearer"


def test_each_token_has_its_own_calls_a_minute(user_with, now):
    (_, first), (_, second) = (tokens.issue(user_with("operator"), name, calls_a_minute=2) for name in "AB")
    assert [call(first).status_code for _ in range(3)] == [200, 200, 429]
    assert (call(first)["Retry-After"], faults(call(first))) == ("15", (429, (None, "throttled")))
    assert call(second).status_code == 200

    now(now.start + timedelta(seconds=15))
    assert [call(first).status_code for _ in range(3)] == [200, 200, 429]


def test_bad_tokens_are_throttled_by_address_and_good_ones_still_pass(user_with, now):
    _, secret = tokens.issue(user_with("operator"), "Sito")
    assert [call(f"è{n}").status_code for n in range(22)] == [401] * 20 + [429] * 2
    assert call("wrong", REMOTE_ADDR="127.0.0.2").status_code == 401
    assert call(secret).status_code == 200

    now(now.start + timedelta(minutes=2))
    assert call("wrong").status_code == 401
    assert FailedCalls.objects.get().calls == 1
