import random

import pytest

from billing.formats.debit_reports import read_debit_report
from billing.formats.statements import NotAStatement, read_statements
from common.errors import Refusal
from tests.billing.formats.statement_builders import (
    account,
    balance,
    camt,
    detail,
    entry,
    flow,
    movement,
    record,
)
from tests.common.tables.builders import xlsx, zipped

CAMT = camt(
    account(balance("OPBD", "1"), entry("9.00", detail("4.00", name="Ada"), detail("6.00", text="x")))
)
RH = "\r\n".join(flow(movement("C100,00"), record("63", at14="RI1x"))).encode()
CSV = b"Conto: 12345\nData;Valuta;Causale;Dare;Avere\n02/03/2026;02/03/2026;x;;5,00\n;;Saldo finale;;5,00\n"
PAGE = b"<table><tr><th>Data<th colspan=2>Causale<th>Importo<tr><td>02/03/2026<td>x<td><td>5,00</table>"
REPORT = (
    b"<Document><Rpt><OrgnlGrpInfAndSts><GrpSts>RJCT</GrpSts></OrgnlGrpInfAndSts>"
    b"<TxInfAndSts><OrgnlEndToEndId>1</OrgnlEndToEndId></TxInfAndSts></Rpt></Document>"
)


def test_a_zip_gives_every_statement_and_names_what_it_left():
    workbook = xlsx(Foglio=[["Data", "Causale", "Importo"], ["02/03/2026", "x", 5]])
    statements = read_statements(zipped({"a": CAMT, "b": RH, "c": workbook, "d.pdf": b"%PDF-1.7"}))
    assert [each.format for each in statements] == ["camt.053", "cbi-rh", "table"]
    assert statements[0].warnings[-1].endswith("d.pdf.")


def test_one_bad_statement_refuses_the_zip_by_name():
    with pytest.raises(Refusal, match=r"b\.txt: Line \d: The file ends"):
        read_statements(zipped({"a.xml": CAMT, "b.txt": RH[:366]}))


def test_a_zip_that_unpacks_to_too_much_is_refused(monkeypatch):
    monkeypatch.setattr("common.tables.limits.MAX_UNPACKED_BYTES", 100)
    with pytest.raises(Refusal, match="unpacks to more"):
        read_statements(zipped({"a": CAMT}))


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b"%PDF-1.7",
        bytes(range(256)),
        b"<FatturaElettronica/>",
        b"<html><p>Sessione scaduta</p></html>",
        REPORT,
        zipped({"a.xml": b"<FatturaElettronica/>"}),
        b"riferimento;data;importo;numero_fattura;causale\nR1;02/03/2026;5,00;7;x\n",
        b"riferimento;data;importo\nR1;02/03/2026;5,00\n",
        b"numero;pod_pdr;data_emissione;data_scadenza;importo\n7;1;02/03/2026;22/03/2026;5,00\n",
        b"codice_cliente;denominazione;pod_pdr;data_attivazione\nC1;Ada;1;02/03/2026\n",
    ],
)
def test_another_kind_of_file_is_told_apart(content):
    with pytest.raises(NotAStatement):
        read_statements(content)


def damaged(content, dice):
    junk = [b"", b"\0", b"\xff", b";", b",", b'"', b"\n", b"-", b"9" * 40, b"E+99", "²".encode(), b" ", b"0"]
    for _ in range(dice.randint(1, 3)):
        start = dice.randrange(len(content))
        piece = dice.choice([*junk, content[dice.randrange(len(content)) :][:30]])
        content = content[:start] + piece + content[start + dice.choice([0, 1, 1, 2, 12]) :]
    return content


@pytest.mark.parametrize("sound", [CAMT, RH, CSV, PAGE, REPORT, zipped({"a": CSV})], ids=range(6))
def test_a_damaged_file_is_read_soundly_or_refused(sound):
    dice = random.Random(1)
    for _ in range(600):
        content = damaged(sound, dice)
        try:
            read_debit_report(content)
            statements = read_statements(content)
        except Refusal:
            continue
        for each in statements:
            assert sum(entry.amount for entry in each.entries) == each.credits - each.debits
            assert all(entry.amount for entry in each.entries)
            assert "\\x00" not in repr(each)
