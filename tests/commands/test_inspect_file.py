import json
from decimal import Decimal
from io import StringIO

import pytest
from django.core.management import CommandError, call_command

from billing.models import Movement
from billing.services.receivables import checks
from tests.bank import camt, credit, rejection, returned
from tests.files import SAMPLES, load
from tests.story import day


def inspect(path):
    output = StringIO()
    call_command("inspect_file", path, stdout=output)
    return json.loads(output.getvalue())


@pytest.fixture
def inspect_text(tmp_path):
    def of(content):
        (tmp_path / "file").write_bytes(content.encode() if isinstance(content, str) else content)
        return inspect(tmp_path / "file")

    return of


def stated(shared, folder):
    expected = json.loads((shared / "expected.json").read_text())
    found = {shared / name: values for name, values in expected.items() if name.startswith(folder)}
    assert found
    return found.items()


def is_in_euro(expected):
    return expected.get("currencies", ["EUR"]) == ["EUR"]


def test_each_outside_statement_reads_as_stated(shared):
    for path, expected in stated(shared, "bank"):
        if is_in_euro(expected):
            found, keys = inspect(path), ("entries", "credits", "debits")
            assert [found[key] for key in ("kind", *keys)] == ["statement", *map(expected.get, keys)], path
        else:
            with pytest.raises(CommandError, match=expected["currencies"][0]):
                inspect(path)


@pytest.mark.django_db
def test_each_outside_statement_imports_with_movements_that_add_up(shared):
    for path, expected in stated(shared, "bank"):
        before = list(Movement.objects.values_list("pk", flat=True))
        report = load("statements", path.read_bytes(), day("2030-01-01"))
        amounts = [each.amount for each in Movement.objects.exclude(pk__in=before)]
        if is_in_euro(expected):
            net = Decimal(expected["credits"]) - Decimal(expected["debits"])
            assert (report.problems, sum(amounts)) == ([], net), path
        else:
            assert (expected["currencies"][0] in str(report.problems[0]), amounts) == (True, [])
    assert list(checks.findings()) == []


def test_each_outside_invoice_reads_as_stated(shared):
    for path, expected in stated(shared, "invoices"):
        found = inspect(path)
        assert found["kind"] == "invoices"
        assert [{key: each[key] for key in expected[0]} for each in found["invoices"]] == expected, path


def test_each_outside_pec_sample_is_told_apart(shared):
    found = {path.stem: inspect(path) for path in (shared / "pec").glob("*.eml")}
    assert len(found) >= 6
    assert [(each["kind"], each["receipt"]) for each in found.values()] == [("pec", name) for name in found]


@pytest.mark.parametrize(
    ("name", "kind"),
    [("forniture.csv", "supplies"), ("fatture.csv", "invoices"), ("incassi.csv", "payments")],
)
def test_our_own_tables_are_named(name, kind):
    rows = len((SAMPLES / name).read_text().splitlines()) - 1
    assert inspect(SAMPLES / name) == {"kind": "table", "table": kind, "rows": rows, "problems": []}


def test_a_statement_gives_its_totals_and_a_report_its_rejections(inspect_text):
    found = inspect_text(camt(credit("10.50"), credit("0.25"), returned("3", "X", on="2026-02-02")))
    assert (found["entries"], found["credits"], found["debits"]) == (3, "10.75", "3.00")
    assert inspect_text(rejection("SDD-1", "SDD-1-1"))["rejections"][0]["reason_code"] == "AM04"


def test_a_banks_table_with_a_reference_is_not_taken_for_our_payments(inspect_text):
    found = inspect_text(
        "Data;Riferimento;Descrizione;Importo\n02/02/2026;A1;Bonifico;10,50\n03/02/2026;A2;Spese;-2,00\n"
    )
    assert (found["kind"], found["credits"], found["debits"]) == ("statement", "10.50", "2.00")


@pytest.mark.parametrize(
    "junk", [b"", bytes(range(256)), b"%PDF-1.7", b"PK\x03\x04cut", b"<a><b></a>", b"<a/>", b"a;b\n1;2\n"]
)
def test_junk_is_refused_in_words(inspect_text, junk):
    with pytest.raises(CommandError, match=r"\w+ \w+"):
        inspect_text(junk)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(CommandError, match="absent"):
        inspect(tmp_path / "absent")
