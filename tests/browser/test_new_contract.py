from io import BytesIO

from playwright.sync_api import expect
from pypdf import PdfReader

from contracts.models import Contract
from dunning.services.timeline import runs
from tests.care.applications.applicant import ADDRESS, ANNA, IBAN, PDR, POD, with_papers
from tests.story import day


def fill(page, values):
    for name, value in values.items():
        control = page.locator(f"[name={name}]")
        if control.evaluate("element => element.tagName") == "SELECT":
            control.select_option(label=value)
        else:
            control.fill(value)


def press(page, name):
    page.locator("#content").get_by_role("button", name=name).click()


def test_an_operator_goes_from_an_empty_form_to_an_active_contract(page, log_in, set_today):
    set_today("2026-01-13")
    with_papers("LUCE-CASA-INDICE")
    with_papers("GAS-CASA-INDICE")
    log_in("operator")
    page.goto("/admin/contracts/application/new/")

    fill(page, {"tax_code": ANNA.tax_code[:-2] + "00", "name": ANNA.name, **ADDRESS})
    expect(page.locator("[data-field=tax_code]")).to_contain_text("non è un codice fiscale valido")
    fill(page, {"tax_code": ANNA.tax_code.lower()})
    press(page, "Avanti")
    fill(
        page,
        {
            "services": "Luce e gas",
            "electricity-code": POD,
            "electricity-title": "Locazione",
            "electricity-resident": "Sì",
            "electricity-power_kw": "3",
            "electricity-offer": "Luce Casa Indice · prezzo variabile",
            "electricity-yearly_use": "2400",
            "gas-code": PDR,
            "gas-title": "Locazione",
            "gas-offer": "Gas Casa Indice · prezzo variabile",
            "gas-yearly_use": "900",
        },
    )
    press(page, "Indietro")
    page.reload()
    expect(page.locator("[name=name]")).to_have_value(ANNA.name)
    press(page, "Pagamento e firma")
    expect(page.locator("[name=payment] option:not([hidden])")).to_have_count(2)
    fill(page, {"iban": IBAN, "channel": "A distanza: al telefono o online"})
    expect(page.locator("[data-field=channel]")).to_contain_text("27/01/2026")
    press(page, "Avanti")
    expect(page.locator("[data-summary]")).to_contain_text(PDR)
    press(page, "Registra e prepara il plico")

    pack = page.get_by_role("link", name="Plico contrattuale").first.get_attribute("href")
    assert POD in PdfReader(BytesIO(page.request.get(pack).body())).pages[0].extract_text()
    page.get_by_role("link", name="Registra le verifiche").click()
    press(page, "Segna come superate")
    press(page, "Registra le verifiche")
    expect(page.locator("#checks")).not_to_contain_text("Da fare")

    set_today("2026-01-28")
    runs.run_here(day("2026-01-28"))
    page.reload()
    page.get_by_role("link", name="Conferma l’inizio").click()
    fill(page, {"starts_on": "11/02/2026"})
    press(page, "Conferma l’inizio")
    expect(page.locator(".f-title")).to_contain_text("Confermata")

    set_today("2026-02-11")
    runs.run_here(day("2026-02-11"))
    page.reload()
    expect(page.locator("#documents")).to_contain_text("La sua fornitura è attiva")
    assert Contract.objects.values_list("point__code", "starts_on").get() == (POD, day("2026-02-11"))
