from datetime import date
from decimal import Decimal

import pytest

from backoffice.files import EXPORTS
from common.models import ImportedFile
from contracts.models import Contract, Customer, Distributor, SupplyPoint
from tests.files import SAMPLES, TODAY, exported, faults, load, load_samples

pytestmark = pytest.mark.django_db

ROW = {
    "codice_cliente": "C1",
    "denominazione": "Anna Fittizia",
    "tipo_cliente": "domestico",
    "codice_fiscale": "ZCBBBB70A01F205Q",
    "indirizzo": "Via Prova 1",
    "cap": "20121",
    "comune": "Milano",
    "provincia": "MI",
    "pod_pdr": "IT001E00000001",
    "data_attivazione": "01/01/2024",
}


def table(*changes):
    rows = [ROW | change for change in changes]
    names = list(dict.fromkeys(name for row in rows for name in row))
    return "\n".join(
        ";".join(line) for line in [names, *([row.get(name, "") for name in names] for row in rows)]
    )


def test_the_sample_portfolio_is_stored_as_written():
    load_samples("supplies")
    rows = exported("supplies", by="customer_code")

    assert len(rows) == 6
    assert (rows["C000001"]["customer_name"], rows["C000001"]["power_kw"]) == ("Niccolò D'Esempio", "4.5")
    assert (rows["C000002"]["supply_point"], rows["C000002"]["postcode"]) == ("00880000000002", "00184")
    assert (rows["C000003"]["terms"], rows["C000003"]["reducible"]) == ("extended", False)
    assert (rows["C000004"]["disconnectable"], rows["C000005"]["deposit"]) == (False, "90.00")
    assert set(Distributor.objects.values_list("prefix", flat=True)) == {"IT001", "0088"}


@pytest.mark.parametrize(
    ("change", "column"),
    [
        ({"codice_fiscale": "ZCBBBB70A01F205X"}, "codice_fiscale"),
        ({"codice_fiscale": ""}, "codice_fiscale"),
        ({"partita_iva": "90000020158"}, "partita_iva"),
        ({"pod_pdr": "IT1E1"}, "pod_pdr"),
        ({"provincia": "XX"}, "provincia"),
        ({"email": "nobody"}, "email"),
        ({"tipo_cliente": "altro"}, "tipo_cliente"),
        ({"condizioni": "speciali"}, "condizioni"),
        ({"deposito": "-5"}, "deposito"),
        ({"tensione": "MT", "riduzione_potenza": "sì"}, "riduzione_potenza"),
        ({"pod_pdr": "00880000000002", "potenza_kw": "3"}, "potenza_kw"),
        ({"data_cessazione": "31/12/2023"}, "data_cessazione"),
    ],
)
def test_one_bad_row_names_its_line_and_column_and_nothing_is_stored(change, column):
    report = load("supplies", table({"codice_cliente": "C0", "pod_pdr": "IT001E00000009"}, change))

    assert faults(report) == [(3, column)]
    assert not Customer.objects.exists()
    assert not Distributor.objects.exists()
    assert not ImportedFile.objects.exists()


def test_faults_of_cells_and_of_records_are_reported_together():
    report = load("supplies", table({"cap": "ABCDE"}, {"codice_cliente": "C2", "condizioni": "x"}))
    assert faults(report) == [(2, "cap"), (3, "condizioni")]


def test_a_dry_run_counts_and_stores_nothing():
    assert load("supplies", table({}), dry_run=True).created == 1
    assert not Contract.objects.exists()


def test_the_same_file_again_does_not_undo_a_correction_made_on_screen():
    load_samples("supplies")
    Customer.objects.filter(code="C000001").update(email="new@example.com")

    report = load("supplies", (SAMPLES / "forniture.csv").read_bytes())

    assert (report.created, report.updated, report.unchanged) == (0, 0, 6)
    assert Customer.objects.get(code="C000001").email == "new@example.com"


def test_a_later_file_updates_with_history_and_an_empty_cell_keeps_the_protection():
    load("supplies", table({"disalimentabile": "no", "email": "a@example.com"}))
    report = load(
        "supplies", table({"disalimentabile": "", "email": "b@example.com", "indirizzo": "Via Nuova 2"})
    )

    customer = Customer.objects.get()
    assert report.updated == 1
    assert SupplyPoint.objects.get().disconnectable is False
    assert customer.street == "Via Nuova 2"
    assert [version.email for version in customer.history.all()] == ["b@example.com", "a@example.com"]


def test_a_customer_code_cannot_pass_to_another_person():
    load("supplies", table({}))
    assert faults(load("supplies", table({"codice_fiscale": "ZGBBBB70A01F205U"}))) == [(2, "codice_fiscale")]


def test_two_rows_that_disagree_about_a_customer_are_refused():
    report = load("supplies", table({}, {"pod_pdr": "00880000000002", "denominazione": "Altro Nome"}))
    assert faults(report) == [(3, "denominazione")]


def test_a_point_takes_a_new_holder_only_after_the_old_one_has_left():
    newcomer = {"codice_cliente": "C2", "data_attivazione": "01/06/2025"}
    assert faults(load("supplies", table({}, newcomer))) == [(3, "pod_pdr")]
    assert faults(load("supplies", table(newcomer, {"data_cessazione": "01/06/2025"}))) == [(2, "pod_pdr")]

    assert load("supplies", table(newcomer, {"data_cessazione": "31/05/2025"})).created == 2
    assert Contract.objects.get(customer__code="C1").ends_on == date(2025, 5, 31)


@pytest.mark.parametrize(
    ("change", "voltage", "reducible"),
    [
        ({}, "BT", True),
        ({"tipo_cliente": "impresa", "potenza_kw": "15"}, "BT", True),
        ({"tipo_cliente": "impresa", "potenza_kw": "250"}, "", False),
        ({"tipo_cliente": "impresa"}, "", False),
        ({"tensione": "BT", "riduzione_potenza": "no"}, "BT", False),
    ],
)
def test_a_point_gets_the_short_wait_only_where_it_is_known_to_be_low_voltage(change, voltage, reducible):
    load("supplies", table(change))
    point = SupplyPoint.objects.get()
    assert (point.voltage, point.reducible) == (voltage, reducible)


@pytest.mark.parametrize(("committed", "available"), [("3", "3.3"), ("30", "33"), ("31", "31")])
def test_available_power_is_a_tenth_more_up_to_30_kw(committed, available):
    load("supplies", table({"potenza_kw": committed}))
    assert SupplyPoint.objects.get().available_kw == Decimal(available)


@pytest.mark.parametrize("file_format", ["csv", "xlsx"])
def test_our_own_export_imports_again_unchanged(file_format):
    load_samples("supplies")
    report = load("supplies", EXPORTS["supplies"].write(file_format, TODAY))
    assert (report.problems, report.notes, report.unchanged) == ([], [], 6)


def test_gas_figures_keep_their_six_decimals():
    load("supplies", table({"pod_pdr": "00880000000001", "pcs": "0,03852", "coefficiente_c": "1,027235"}))
    point = SupplyPoint.objects.get()
    assert (point.calorific_value, point.volume_coefficient) == (Decimal("0.03852"), Decimal("1.027235"))
