"""Text is read as it was meant, or refused: never garbled."""

import pytest

from backoffice.services.inspection import inspect
from billing.formats.debit_reports import read_debit_report
from billing.formats.statements import read_statements
from common import xml
from common.errors import Refusal
from common.mail.pec import read_receipt
from common.tables import read_sheets
from tests.bank import camt, credit, rejection
from tests.billing.formats.statement_builders import flow, movement

FOREIGN = [
    ("Иван Петров", "cp1251"),
    ("Олена", "koi8_u"),
    ("ООО Ромашка", "cp866"),
    ("Γιώργος", "cp1253"),
    ("محمد", "cp1256"),
    ("陈秀英", "gbk"),
    ("黃志明", "big5"),
    ("山田太郎", "cp932"),
    ("練庭表アギィカ", "cp932"),
    ("김민준", "cp949"),
    ("섣능넛", "cp949"),
]
WESTERN = [
    "Niccolò, Forlì, Cantù, CITTÀ, perché, È così",
    "BAR “CAFFÈ”, «NICOLÒ», CANTÙ\xa0CO",
    "«Sì…» – “è più” ’è’ àèéìòù ÀÈÉÌÒÙ",
    "1°\xa0piano, n°\xa0½, 12\xa0€\xa0– 80 m² ·•· ————",
    "Müller-Größe, Süßöl, Weißenböck, Straße",
    "François, Hélène, créée, «Ça», L’Haÿ, Œuvre, cœur",
    "João Conceição, Muñoz, Íñigo, «Ñandú», ¿Qué?",
    "Hämäläinen, Jääskö, Þórður, Søren Ærø, Šešelj, Žižek, Gökçeöz",
]


def table(name):
    return f"Data;Descrizione;Importo\n02/02/2026;{name};5,00\n"


def page(name):
    return f"<table><tr><th>Data<th>Causale<th>Importo\n<tr><td>02/02/2026<td>{name}<td>5,00</table>"


def statement(name):
    return camt(credit("5.00", name))


def records(name):
    return "\n".join(flow(movement("C100,00", text=name)))


def text_of(content):
    return read_statements(content)[0].entries[0].text


@pytest.mark.parametrize(("name", "page"), FOREIGN)
def test_a_table_in_another_alphabets_code_page_is_refused(name, page):
    with pytest.raises(Refusal, match=r"Line 2 .* another alphabet\. Save it as UTF-8"):
        read_sheets(table(name).encode(page))
    assert text_of(table(name).encode()) == text_of(table(name).encode("utf-16")) == name


@pytest.mark.parametrize("write", [table, page, statement, records])
@pytest.mark.parametrize("read", [read_statements, inspect])
def test_every_format_names_that_cause(read, write):
    with pytest.raises(Refusal, match="another alphabet"):
        read(write("Иван Петров").encode("cp1251"))


@pytest.mark.parametrize("text", WESTERN)
def test_western_text_in_windows_1252_is_not_taken_for_it(text):
    assert text_of(table(f"Città {text}").encode("cp1252")) == f"Città {text}".replace("\xa0", " ")


@pytest.mark.parametrize("page", ["cp850", "mac_roman"])
def test_nor_is_italian_from_dos_or_an_old_mac(page):
    text = "Niccolò «Sì» àèéìòù, Müller, 1° piano"
    assert text_of(table(text).encode(page)) == text


def test_nor_is_utf8_pasted_beside_a_legacy_letter():
    [sheet] = read_sheets("Иван 陈秀英 Ωmega;".encode() + "Forlì".encode("cp1252"))
    assert sheet.lines[0].cells == ["Иван 陈秀英 Ωmega", "Forlì"]


@pytest.mark.parametrize(
    ("declared", "saved", "name"),
    [
        ("windows-1251", "cp1251", "Иван"),
        ("Shift_JIS", "cp932", "山田"),
        ("ISO-8859-15", "iso8859_15", "5 €"),
        ("ISO-8859-2", "iso8859_2", "Łukasz"),
        ("ISO-8859-1", "cp1252", "D’Amico"),
        ("windows-1251", "utf-8", "Niccolò"),
        ("UTF-8", "cp1252", "Niccolò"),
        ("UTF-8", "utf-16-le", "Niccolò"),
        ("UTF-8", "utf-32", "Niccolò"),
        ("nessuna", "cp1252", "Niccolò"),
    ],
)
def test_xml_is_read_in_the_encoding_that_it_really_has(declared, saved, name):
    content = f'<?xml version="1.0" encoding="{declared}"?><a>{name}</a>'.encode(saved)
    assert (xml.is_xml(content), xml.parse(content).text) == (True, name)


@pytest.mark.parametrize("saved", ["utf-16-le", "utf-16-be", "utf-32"])
def test_bank_files_are_told_apart_in_any_unicode(saved):
    assert text_of(statement("Niccolò").encode(saved)) == "Niccolò"
    assert read_debit_report(rejection("SDD-1").encode(saved)).rejections[0].message_id == "SDD-1"


def test_half_a_character_in_a_mail_header_is_dropped():
    mail = b"Date: Mon, 2 Feb 2026 09:00:00 +0100\nSubject: =?utf-7?q?a+2AA-b?=\n\n"
    assert read_receipt(mail).subject == "ab"
