from playwright.sync_api import expect

from tests.browser.test_arrears import menu, press
from tests.care.complaints.story import Complaining


def test_a_complaint_stops_a_suspension_until_its_answer_is_posted(page, log_in, set_today):
    story = Complaining().requested()
    set_today("2026-03-03")
    log_in("operator")
    state, protection = page.locator(".f-title h2 .f-badge"), page.locator("#protection")

    menu(page, "Reclami")
    page.get_by_role("link", name="Registra un reclamo").click()
    page.locator(".f-narrow [name=q]").fill(story.contract.point.code)
    page.keyboard.press("Enter")
    page.get_by_role("link", name=story.contract.customer.name).click()
    page.locator("[name=topic]").select_option("contract")
    expect(protection).to_contain_text("Non ferma una sospensione", use_inner_text=True)
    page.locator("[name=topic]").select_option("anomalous_amount")
    expect(protection).to_contain_text("viene revocata subito", use_inner_text=True)
    expect(protection).not_to_contain_text("Non ferma", use_inner_text=True)
    page.locator("[name=invoice_number]").select_option(story.invoice.number)
    page.locator("[name=facts]").fill("La bolletta è il triplo del solito.")
    page.locator(".f-narrow button.f-primary").click()
    expect(protection).to_contain_text("In vigore dal 03/03/2026")
    assert story.on("2026-03-04").run().requests == [
        ("suspension", "2026-03-02"),
        ("revocation", "2026-03-03"),
    ]

    set_today("2026-03-05")
    page.get_by_role("link", name="Apri la pratica").click()
    expect(page.locator("#why")).to_contain_text("REC-2026-000001")
    page.get_by_role("link", name="Apri il reclamo").click()
    page.get_by_role("link", name="Scrivi la risposta").click()
    page.locator("[name=outcome]").select_option("rejected")
    page.get_by_role("button", name="Emetti la risposta").click()
    expect(page.get_by_text("Completa o togli")).to_be_visible()
    page.locator("[name=reasons]").fill("Le letture sono effettive, e i prezzi quelli del contratto.")
    page.get_by_role("button", name="Emetti la risposta").click()
    expect(state).to_have_text("Risposta da spedire")
    expect(protection).to_contain_text("In vigore")

    press(page, "Segna come")
    expect(state).to_have_text("Chiuso")
    expect(protection).to_contain_text("È terminata il 05/03/2026")
    assert story.on("2026-03-05").run().requests[-1] == ("suspension", "2026-03-05")
    assert story.breaches == []
