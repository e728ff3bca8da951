from playwright.sync_api import expect

from tests.billed import Billed, stretch_tariffs
from tests.browser.test_arrears import menu
from tests.browser.test_offers import submit
from tests.care.volture.moving import CARD, FILLED, IBAN, fill


def choose(page, field, name, content):
    page.locator(f"[name={field}]").set_input_files(
        {"name": name, "mimeType": "application/pdf", "buffer": content}
    )


def test_a_form_with_no_statement_takes_a_point_in_arrears_back_to_occupation(page, log_in, set_today):
    stretch_tariffs()
    home = Billed(yearly_use=3650)
    home.read("2025-12-31", 5000), home.read("2026-01-31", 5310), home.read("2026-02-28", 5590)
    home.bill("2026-01"), home.bill("2026-02")
    set_today("2026-03-06")
    log_in("manager")

    menu(page, "Volture")
    blank = page.request.get(page.get_by_role("link", name="Modulo PDF").get_attribute("href")).body()
    contract = home.contract
    filled = fill(
        blank, **FILLED, point_code=contract.point.code, offer=f"{contract.offer.code}/1", iban=IBAN
    )
    page.get_by_role("link", name="Carica modulo").click()
    choose(page, "file", "modulo.pdf", filled)
    submit(page)
    expect(page.locator("[name=name]")).to_have_value("Niccolò D’Arrivo")
    submit(page)

    expect(page.locator("#date")).to_contain_text("decorre dall’inizio dell’occupazione")
    expect(page.get_by_role("link", name="Accogli la voltura")).to_have_count(0)
    page.get_by_role("link", name="I documenti sono arrivati").click()
    choose(page, "identity_copy", *CARD)
    submit(page)
    page.get_by_role("link", name="Accogli la voltura").click()
    submit(page)

    expect(page.locator(".f-title")).to_contain_text("Eseguita")
    expect(page.locator("#leaver")).to_contain_text("31/01/2026")
    voltura = page.url
    for part in ("#closing", "#first-bill"):
        page.locator(part).get_by_role("link").click()
        page.get_by_role("link", name="Emetti questa bolletta").click()
        submit(page)
        page.goto(voltura)
        expect(page.locator(part)).to_contain_text("BOL-2026-")
    assert home.latest.kind == "closing"
