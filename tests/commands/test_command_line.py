"""The real command, in a process and a home of its own, on the embedded database."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from openpyxl import load_workbook

from tests.files import SAMPLES

MANAGE = Path(__file__).parents[2] / "manage.py"


@pytest.fixture
def fornitura(tmp_path):
    def run(*arguments, today="", sandbox="1", fails=False):
        environment = os.environ | {
            "DJANGO_SETTINGS_MODULE": "backoffice.settings",
            "FORNITURA_HOME": str(tmp_path / "home"),
            "FORNITURA_SANDBOX": sandbox,
            "FORNITURA_TODAY": today,
            "DATABASE_URL": "",
            "REDIS_URL": "",
        }
        done = subprocess.run(
            [sys.executable, MANAGE, *arguments],
            env=environment,
            capture_output=True,
            text=True,
            cwd=tmp_path,
        )
        assert "Traceback" not in done.stderr
        assert bool(done.returncode) == fails, done.stderr
        return done.stderr if fails else done.stdout

    return run


@pytest.mark.slow
def test_the_samples_give_the_results_in_their_readme(fornitura, tmp_path):
    def export(kind, today):
        return json.loads(fornitura("export_data", kind, today=today))

    day = "2026-02-02"
    fornitura("migrate")
    for kind, name in [("supplies", "forniture"), ("invoices", "fatture"), ("payments", "incassi")]:
        fornitura("import_data", kind, SAMPLES / f"{name}.csv", today=day)
    assert "Costituzione in mora: 5" in fornitura("run_dunning", "--dry-run", today=day)
    assert export("notices", day) == []

    fornitura("run_dunning", today=day)
    notices = export("notices", day)
    assert [(each["supply_point"][-1], each["channel"], each["principal"]) for each in notices] == [
        ("1", "registered", "184.30"),
        ("2", "pec", "1012.75"),
        ("3", "pec", "8950.00"),
        ("4", "registered", "96.10"),
        ("5", "registered", "71.40"),
    ]
    assert all(each["sha256"] and each["request_from"] is None for each in notices)

    rows = "".join(f"{each['number']};{day};{day};consegnata\n" for each in notices)
    (tmp_path / "post.csv").write_text(f"numero_comunicazione;data_invio;data_esito;esito\n{rows}")
    fornitura("import_data", "deliveries", "post.csv", today=day)
    fornitura("run_dunning", "--until", "2026-03-03", "--no-pdf", today=day)
    (tmp_path / "grid.csv").write_text("pod_pdr;data;esito\nIT001E00000001;03/03/2026;potenza_ridotta\n")
    fornitura("import_data", "outcomes", "grid.csv", today="2026-03-03")
    fornitura("run_dunning", "--until", "2026-03-17", "--no-pdf", today="2026-03-03")

    assert [
        (each["supply_point"][-1], each["kind"], each["requested_on"]) for each in export("requests", "")
    ] == [
        ("1", "suspension", "2026-03-02"),
        ("2", "suspension", "2026-03-16"),
        ("3", "suspension", "2026-03-16"),
        ("4", "termination", "2026-03-16"),
    ]
    cases = {each["customer_code"]: each for each in export("cases", "2026-03-17")}
    assert (cases["C000001"]["next_step"], cases["C000001"]["next_step_on"]) == ("suspension", "2026-03-19")
    assert "deposito" in cases["C000005"]["reasons"][0]

    fornitura("export_data", "requests", "--output", "requests.xlsx")
    sheet = load_workbook(tmp_path / "requests.xlsx").active
    assert [cell.value for cell in sheet[1]][:2] == ["Numero richiesta", "POD/PDR"]
    assert (sheet["D2"].value, sheet["E2"].value.day) == ("Sospensione", 2)


@pytest.mark.slow
def test_a_live_database_refuses_all_that_belongs_to_a_sandbox(fornitura):
    assert "migrate" in fornitura("run_dunning", sandbox="", fails=True)
    fornitura("migrate", sandbox="")

    assert "FORNITURA_TODAY" in fornitura("run_dunning", sandbox="", today="2026-02-02", fails=True)
    assert "--until" in fornitura("run_dunning", "--until", "2099-01-01", sandbox="", fails=True)
    assert "live" in fornitura("export_data", "cases", sandbox="1", fails=True)
    assert "live" in fornitura("migrate", sandbox="1", fails=True)


def test_a_sandbox_refuses_to_open_as_live_and_names_a_bad_files_faults(fornitura, tmp_path):
    fornitura("migrate")
    (tmp_path / "bad.csv").write_text("riferimento;data;importo;codice_cliente\nA;01/01/2026;molto;C1\n")

    assert "FORNITURA_SANDBOX=1" in fornitura("export_data", "cases", sandbox="", fails=True)
    errors = fornitura("import_data", "payments", "bad.csv", "missing.csv", fails=True)
    assert "bad.csv: Riga 2, colonna importo: «molto» non è un numero" in errors
    assert "Impossibile leggere missing.csv" in errors
