import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.core.management import call_command
from django.test import Client

from backoffice.operations import serving
from backoffice.security import exposure

ROOT = Path(__file__).parents[2]
PRODUCTION = {"FORNITURA_HTTPS": "1", "FORNITURA_HOSTS": "ufficio.example.org"}


@pytest.fixture
def settings_from(monkeypatch):
    def read(**environment):
        for name, value in environment.items():
            monkeypatch.setenv(name, value)
        return runpy.run_path(str(ROOT / "backoffice/settings/security.py"))

    return read


def test_the_production_set_up_passes_the_deployment_checks_with_none_silenced(tmp_path):
    environment = {"PATH": os.environ["PATH"], "FORNITURA_HOME": str(tmp_path), **PRODUCTION}
    command = [sys.executable, "manage.py", "check", "--deploy", "--fail-level=WARNING"]
    done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)
    assert (done.stderr, done.stdout) == ("", "System check identified no issues (0 silenced).\n")
    assert (tmp_path / "secret-key").stat().st_mode & 0o077 == 0


def test_with_https_only_the_health_check_answers_plain_http(db, settings, settings_from):
    for name, value in settings_from(**PRODUCTION).items():
        if name.isupper():
            setattr(settings, name, value)
    client = Client(HTTP_HOST="ufficio.example.org")

    assert client.get("/health/", HTTP_HOST="127.0.0.1:8000").status_code == 200
    assert client.get("/admin/login/").url == "https://ufficio.example.org/admin/login/"
    page = client.get("/admin/login/", HTTP_X_FORWARDED_PROTO="https")
    assert page["Strict-Transport-Security"].startswith("max-age=31536000")
    assert (page.cookies["csrftoken"]["secure"], settings.FORNITURA_PROXIES) == (True, 1)


def test_by_default_only_this_machine_is_served_and_nothing_is_debugged(settings_from):
    found = settings_from()
    assert (found["DEBUG"], found["ALLOWED_HOSTS"]) == (False, ["127.0.0.1", "localhost"])
    assert "SECURE_SSL_REDIRECT" not in found


@pytest.mark.parametrize(
    ("name", "value"),
    [("FORNITURA_REQUIRE_2FA", "sì"), ("FORNITURA_IDLE_MINUTES", "1h"), ("FORNITURA_LOGIN_TRIES", "0")],
)
def test_a_mistyped_setting_is_refused_by_name(settings_from, name, value):
    with pytest.raises(ImproperlyConfigured, match=name):
        settings_from(**{name: value})


def test_a_mistyped_sandbox_switch_does_not_make_a_live_database(monkeypatch):
    monkeypatch.setenv("FORNITURA_SANDBOX", "sì")
    with pytest.raises(ImproperlyConfigured, match="FORNITURA_SANDBOX"):
        runpy.run_path(str(ROOT / "backoffice/settings/environment.py"))


def test_serve_says_what_is_left_open_before_it_starts(db, settings, monkeypatch, capsys):
    settings.FORNITURA_SANDBOX, settings.ALLOWED_HOSTS = False, ["ufficio.lan"]
    monkeypatch.setattr(serving, "serve", lambda *args, **kwargs: None)
    call_command("serve")
    assert "without HTTPS" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("is_sandbox", "host", "https", "is_told"),
    [
        (False, "ufficio.lan", False, True),
        (False, "*", False, True),
        (False, "ufficio.lan", True, False),
        (False, "localhost", False, False),
        (True, "ufficio.lan", False, False),
    ],
)
def test_a_live_installation_on_the_network_without_https_is_told(
    user_with, client, settings, is_sandbox, host, https, is_told
):
    user_with("administrator")
    settings.FORNITURA_SANDBOX, settings.FORNITURA_HTTPS = is_sandbox, https
    settings.ALLOWED_HOSTS = ["127.0.0.1", host]
    assert ("without HTTPS" in client.get("/admin/login/", HTTP_HOST="127.0.0.1").text) == is_told
    assert [each.id for each in exposure.check()] == ["fornitura.W001"] * is_told


def test_pages_allow_no_inline_or_outside_script(db, client):
    for path in ("/admin/login/", "/nowhere/"):
        policy = set(client.get(path)["Content-Security-Policy"].split("; "))
        assert {"default-src 'self'", "script-src 'self' 'unsafe-eval'", "frame-ancestors 'none'"} <= policy


def test_no_template_has_a_script_that_the_policy_would_block():
    inline = re.compile(r"<script(?![^>]*\b(src=|type=\"application/json))|\son[a-z]+=[\"']|javascript:")
    assert [
        str(path) for path in (ROOT / "templates").rglob("*.html") if inline.search(path.read_text())
    ] == []
