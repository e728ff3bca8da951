import zipfile
from io import BytesIO
from pathlib import Path

from playwright.sync_api import expect
from pypdf import PdfReader

from tests.files import SAMPLES


def menu(page, name):
    entry = page.locator("#nav-sidebar-apps").get_by_text(name, exact=True).and_(page.locator("a *"))
    page.wait_for_function("window.Alpine")
    if not entry.is_visible():
        entry.locator("xpath=ancestor::details/summary").press("Enter")
    entry.click()


def press(page, name, **fields):
    """Open a button's form, fill it in and confirm it."""
    page.get_by_role("link", name=name).first.click()
    for field, value in fields.items():
        control = page.locator(f"[name={field}]")
        if control.evaluate("element => element.tagName") == "SELECT":
            control.select_option(label=value)
        else:
            control.fill(value)
    page.locator(".f-narrow button.f-primary").click()


def upload(page, title, file):
    menu(page, "Importa ed esporta")
    page.get_by_role("link", name=f"Importa: {title}").click()
    page.locator("[name=import_file]").set_input_files(file)
    page.get_by_role("button", name="Controlla il file").click()


def downloaded(page):
    with page.expect_download() as download:
        page.get_by_role("link", name="Scarica").first.click()
    return Path(download.value.path()).read_bytes()


def open_case(page, search):
    menu(page, "Pratiche")
    page.locator("#searchbar").fill(search)
    page.keyboard.press("Enter")
    expect(page.locator("#result_list tbody tr")).to_have_count(1)
    page.locator("#result_list tbody a").first.click()


def hand_over_requests(page):
    menu(page, "Spedizioni")
    press(page, "Prepara il file")
    return downloaded(page).decode("utf-8-sig")


def test_one_case_goes_from_import_to_suspension_to_payment_to_reactivation(page, log_in, set_today):
    stage, why = page.locator(".f-title h2 .f-badge"), page.locator("#why")
    set_today("2026-02-02")
    log_in("credit")

    upload(page, "Fatture", SAMPLES / "fatture.csv")
    expect(page.locator("#problems")).to_contain_text("Importa prima le forniture")
    for title, name in [("Clienti e forniture", "forniture"), ("Fatture", "fatture"), ("Incassi", "incassi")]:
        upload(page, title, SAMPLES / f"{name}.csv")
        page.get_by_role("button", name="Conferma l’importazione").click()
        expect(page.get_by_text("Importazione completata")).to_be_visible()

    menu(page, "Pratiche")
    press(page, "Avvia l’elaborazione di oggi")
    expect(page.locator("#result_list tbody tr")).to_have_count(5)
    page.goto(page.url.replace("dunning/case/", ""))
    expect(page.get_by_role("link", name="PEC ferme in uscita")).to_contain_text("2")

    menu(page, "Spedizioni")
    press(page, "Prepara il lotto")
    batch = zipfile.ZipFile(BytesIO(downloaded(page)))
    assert len(batch.namelist()) == 4
    assert "Niccolò D'Esempio" in PdfReader(batch.open("COM-2026-000001.pdf")).pages[0].extract_text()

    open_case(page, "IT001E00000001")
    press(page, "Registra il recapito", result="Consegnata", result_on="02/02/2026")
    expect(why).to_contain_text("Richiesta di sospensione · Lunedì 02/03/2026", ignore_case=True)
    expect(why).to_contain_text("devono passare 25 giorni: fino al 27/02/2026")

    set_today("2026-03-02")
    menu(page, "Pratiche")
    press(page, "Avvia l’elaborazione di oggi")
    assert "sospensione;energia_elettrica;IT001E00000001" in hand_over_requests(page)

    set_today("2026-03-03")
    open_case(page, "IT001E00000001")
    press(page, "Registra un esito", result="Potenza ridotta")
    expect(why).to_contain_text("può sospendere dal 19/03/2026")
    set_today("2026-03-19")
    press(page, "Registra un esito", result="Fornitura sospesa")
    expect(stage).to_have_text("Sospesa")

    set_today("2026-03-21")  # a Saturday: a reactivation does not wait for Monday
    press(page, "Registra un incasso", amount="184,30", reference="BON-777")
    expect(stage).to_have_text("Riattivazione richiesta")
    assert "riattivazione;energia_elettrica;IT001E00000001" in hand_over_requests(page)

    open_case(page, "IT001E00000001")
    press(page, "Registra un esito", result="Fornitura riattivata")
    expect(stage).to_have_text("Chiusa")
