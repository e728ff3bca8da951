"""Values that a parser could read, but that nothing after it could use."""

import json
from datetime import date

import pytest

from backoffice.services.inspection import inspect
from billing.formats.fatturapa import read_invoices
from billing.formats.json_file import read_json
from billing.formats.statements import read_statements
from billing.models import Mandate
from billing.services.pricing.simulation import simulate
from common.errors import Refusal
from contracts.formats.prices import read_prices
from tests.bank import camt, credit
from tests.billing.formats.test_fatturapa import body, file, pay
from tests.contracts.price_files import gme_xml
from tests.files import load, load_samples

HEAD = b"<table><tr><th>Data<th>Causale<th>Importo"
ROW = b"<tr><td>02/02/2026<td>Bonifico<td>15,50"


@pytest.mark.parametrize(
    ("parts", "element"),
    [
        ({"Numero": "1" * 46}, "Numero"),
        ({"Data": "1926-01-12"}, "Data"),
        ({"payments": pay(due="2926-02-01")}, "DataScadenzaPagamento"),
    ],
)
def test_an_invoice_that_the_ledger_could_not_hold_is_refused(parts, element):
    with pytest.raises(Refusal, match=f"{element} is “"):
        read_invoices(file(body(**parts)))


@pytest.mark.parametrize(
    "written", ["it60 x054 2811 1010 0000 0123 456", "IT60-X-0-5-4-2-8-1-1-1-0-1-0-0-0-0-0-0-123456"]
)
def test_an_iban_is_stored_the_same_however_it_was_spaced(db, written):
    load_samples("supplies")
    load("mandates", f"id_mandato;codice_cliente;iban;data_firma\nM1;C000001;{written};01/01/2024\n")
    assert Mandate.objects.get().iban == "IT60X0542811101000000123456"


def test_a_movement_of_the_year_26_is_refused():
    with pytest.raises(Refusal, match="“0026-02-02” can't be read as BookgDt"):
        read_statements(camt(credit("5.00", on="0026-02-02")).encode())


@pytest.mark.parametrize(
    "page",
    [HEAD + ROW + ROW[:-4], HEAD + ROW + b"<div>" * 3000 + ROW + b"</table>"],
    ids=["cut short", "nested too deep"],
)
def test_a_web_page_is_not_read_in_part(page):
    with pytest.raises(Refusal, match="damaged"):
        read_statements(page)


def test_a_description_runs_on_beside_a_column_that_we_ignore():
    content = b"Data;Causale;Importo;Filiale\n02/02/2026;Saldo della;5,00;Nord\n;fattura 7;;Nord\n"
    assert read_statements(content)[0].entries[0].text == "Saldo della fattura 7"


def test_a_description_that_never_ends_is_refused():
    with pytest.raises(Refusal, match="runs on for too many lines"):
        read_statements(
            b"Data;Causale;Importo\n02/02/2026;Bonifico;5,00\n" + b";e poi ancora altro;\n" * 1100
        )


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (b"<Ora>2<", b"<Ora>2,5<", "too many decimals"),
        (b"90,000000", b"9" * 1_100_000, "is too large"),
    ],
    ids=["half an hour", "a million digits"],
)
def test_an_odd_figure_among_prices_is_named(old, new, cause):
    prices = read_prices(gme_xml(date(2026, 3, 2), [90] * 24).replace(old, new, 1))
    assert cause in prices.problems[0].message


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b'{"note": 1e%b}' % (b"9" * 30), "far too large"),
        (b'{"offer": {"price": 1, "price": 2}}', "“price” is there twice"),
        (b'{"a\\ud800": 1}', "request: a is not known"),
    ],
)
def test_odd_json_is_refused_in_words(content, cause):
    with pytest.raises(Refusal, match=cause):
        simulate(content)


def test_an_offers_code_with_half_a_character_reaches_no_database(db):
    supply = {"commodity": "electricity", "use": "domestic", "power_kw": 3}
    request = {
        "supply": supply,
        "offer": "X\ud800\0",
        "months": [{"month": "2026-01", "consumption": {"F0": 1}}],
    }
    with pytest.raises(Refusal, match="No published offer has the code X"):
        simulate(json.dumps(request).encode())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_json_is_read_as_notepad_saves_it(encoding):
    assert read_json('{"town": "Forlì"}'.encode(encoding)) == {"town": "Forlì"}


def test_inspecting_a_table_that_can_not_be_opened_gives_the_cause():
    with pytest.raises(Refusal, match=r"more than 16\.384 cells"):
        inspect(b"a;" * 20_000)
