import os
import shutil

import pytest
from django.db import connections
from playwright.sync_api import sync_playwright

REPORT_VIOLATIONS = """addEventListener("securitypolicyviolation", (event) =>
  console.error(`Blocked by ${event.effectiveDirective}: ${event.blockedURI}`))"""


@pytest.fixture
def browser_errors():
    return []


@pytest.fixture
def page(live_server, committing_db, settings, monkeypatch, browser_errors):
    """Chromium on a laptop's screen, in Italian.

    A script error, a missing file or a breach of the content security policy fails the test, in any tab.
    """
    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if not chromium:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not on the PATH.")
    settings.LANGUAGE_CODE = "it"
    # Playwright runs an event loop in this thread, which makes Django fear for its connection.
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        tabs = browser.new_context(base_url=live_server.url, viewport={"width": 1366, "height": 768})
        tabs.add_init_script(REPORT_VIOLATIONS)
        tabs.on("weberror", lambda failure: browser_errors.append(str(failure.error)))
        tabs.on("console", lambda message: message.type == "error" and browser_errors.append(message.text))
        yield tabs.new_page()
        browser.close()
        connections.close_all()  # inside that loop, this thread was given a second one
    assert browser_errors == []


@pytest.fixture
def log_in(page, user_with):
    def as_role(role):
        user = user_with(role)
        user.set_password("a password for this test")
        user.save()
        page.goto("/")
        page.get_by_label("Nome utente").fill(role)
        page.locator("[name=password]").fill("a password for this test")
        page.get_by_role("button", name="Accedi").click()
        page.locator("#nav-sidebar-apps").wait_for()

    return as_role
