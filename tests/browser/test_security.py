from base64 import b32decode

from playwright.sync_api import expect

from tests.security.people import app_code
from tests.story import Story

PASSWORD = "a password for this test"


def test_a_user_enrols_and_then_logs_in_with_a_recovery_code(page, log_in):
    log_in("operator")
    page.goto("/admin/two-factor/")
    assert page.get_by_alt_text("Codice QR").evaluate("picture => picture.naturalWidth") > 100
    page.get_by_label("Codice di sei cifre").fill(
        app_code(b32decode(page.inner_text("#key").replace(" ", "")))
    )
    page.get_by_label("La tua password").fill(PASSWORD)
    page.get_by_role("button", name="Attiva").click()
    recovery = page.locator(".f-codes code").first.inner_text()

    page.context.clear_cookies()
    page.goto("/")
    page.get_by_label("Nome utente").fill("operator")
    page.locator("[name=password]").fill(PASSWORD)
    page.get_by_role("button", name="Accedi").click()
    page.get_by_label("Codice").fill(recovery)
    page.get_by_role("button", name="Accedi").click()
    expect(page.get_by_text("Codici rimasti: 9.")).to_be_visible()


def test_the_policy_lets_a_pdf_open_and_stops_an_inline_script(page, log_in, browser_errors):
    story = Story().notified()
    log_in("operator")

    with page.expect_console_message(lambda message: message.text.startswith("Blocked by script-src")):
        page.evaluate(
            "document.head.append(Object.assign(document.createElement('script'), {text: 'ran = 1'}))"
        )
    assert page.evaluate("window.ran") is None
    assert browser_errors, "It would have failed any other test."
    browser_errors.clear()

    # The viewer is a frame of Chromium's own, which loads only if the policy allows it.
    with page.expect_event("framenavigated", lambda frame: frame.url.startswith("chrome-extension://")):
        page.goto(f"/admin/dunning/letter/{story.case.letters.get().pk}/pdf/")
