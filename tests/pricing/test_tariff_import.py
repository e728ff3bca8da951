from decimal import Decimal

import pytest
from django.utils.html import escape

from billing.models import Tariff
from billing.services.pricing import tariffs
from billing.services.pricing.tariff_import import TariffsImporter
from billing.services.pricing.tariff_keys import meaning
from tests.files import TODAY, faults
from tests.story import day

pytestmark = pytest.mark.django_db

FILE = "nome_parametro,valore,descrizione\nsigma1,24.000000,Uno\nsigma2,23.520000,Due\nuc3,0.000000,Tre\n"


def load(name, content=FILE, **options):
    return TariffsImporter(TODAY).run(
        name, content.encode() if isinstance(content, str) else content, **options
    )


def value(key, on):
    return tariffs.load(day(on), day(on)).find(key, day(on))


def test_the_date_in_the_files_name_gives_the_quarter_and_no_more():
    load("PO_Parametri_Mercato_Libero_E_20270328.csv")
    assert [value("sigma1", on) for on in ("2026-12-31", "2027-01-01", "2027-03-31", "2027-04-01")] == [
        Decimal("23.04"),
        24,
        24,
        None,
    ]


def test_the_preview_shows_only_what_changes_and_warns_of_a_zero():
    report = load("E_20270105.csv", dry_run=True)
    assert [(key, before, after) for key, _, _, before, after in report.sample] == [
        ("sigma1", Decimal("23.04"), 24),
        ("uc3", Decimal("0.00276"), 0),
    ]
    assert report.notes == ["These drop to zero. Check that they should: uc3."]
    assert value("sigma1", "2027-01-01") is None


def test_the_same_figures_for_another_quarter_are_not_a_repeat():
    assert [load(name).created for name in ("E_20270105.csv", "E_20270106.csv", "E_20270405.csv")] == [
        3,
        0,
        3,
    ]


def test_a_file_with_no_date_anywhere_is_refused():
    assert "no date" in load("parametri.csv").problems[0].message


def test_a_plain_table_carries_its_own_months_and_is_checked():
    header = "componente;valore;dal;al\n"
    assert faults(
        load("mt.csv", f"{header}dis_mt_f;400,5;02/01/2027;31/12/2027\niva_c;10;01/01/2027;31/12/2027")
    ) == [(2, "dal"), (3, "valore")]
    load("mt.csv", f"{header}dis_mt_f;400,5;01/01/2027;31/12/2027\nccr;0,03;01/01/2027;31/03/2027")
    assert dict(Tariff.objects.filter(origin="mt.csv").values_list("key", "commodity")) == {
        "dis_mt_f": "electricity",
        "ccr": "gas",
    }


def test_the_portales_own_files_import_and_agree_with_what_is_bundled(shared):
    for path in sorted((shared / "tariffs").glob("PO_*.csv")):
        report = load(path.name, path.read_bytes())
        assert report.problems == []
        assert not any("not known" in note for note in report.notes)
        # The bundle leaves out the keys that no price uses, and one zero that looks wrong.
        changed = {key for key, _, _, before, _ in report.sample if before is not None}
        assert changed <= {"asos_nd_b6_c", "gamma", "cpstgd"}
    assert Tariff.objects.filter(key="tau3_f2_a1").get().commodity == "gas"


def test_migrating_again_keeps_an_edited_tariff():
    Tariff.objects.filter(key="sigma1").update(value=1)
    tariffs.load_bundled()
    assert value("sigma1", "2026-10-01") == 1


def test_a_row_of_totals_or_a_mistyped_key_is_named_and_left_out():
    report = load("E_20270105.csv", f"{FILE}sigma_3,0.01,\nTotale,47.53,\n")
    assert "These are not known components, and are left out: sigma_3, totale." in report.notes
    assert report.created == 3


def test_a_plain_table_with_a_mistyped_key_is_refused():
    table = "componente;valore;dal;al\nmis_mt;240;01/01/2027;31/12/2027\nmis_tm;1;01/01/2027;31/12/2027"
    assert faults(load("mt.csv", table)) == [(3, "nome_parametro")]


def test_one_row_without_its_days_is_the_one_at_fault():
    table = "componente;valore;dal;al\nmis_mt;240;01/01/2027;31/12/2027\ndis_mt_f;400;;"
    assert faults(load("mt.csv", table)) == [(3, "dal")]


def test_a_quarters_file_does_not_end_a_longer_period():
    load("E_20240105.csv", "nome_parametro,valore\niva_c,0.05\n")
    assert [value("iva_c", on) for on in ("2024-03-31", "2024-04-01", "2026-12-31")] == [
        Decimal("0.05"),
        Decimal("0.1"),
        Decimal("0.1"),
    ]


def test_a_later_value_that_hides_the_imported_one_is_named():
    report = load("E_20260105.csv", "nome_parametro,valore\nsigma1,25\nasos_dr,0.028657\n")
    assert report.notes[-1].endswith("it still applies: sigma1 02/2026, sigma1 03/2026.")


def test_each_bundled_component_is_under_its_own_service():
    assert [
        each
        for each in Tariff.objects.all()
        if meaning(each.key) and meaning(each.key).commodity != each.commodity
    ] == []


def test_a_component_is_not_entered_under_the_other_service(as_role):
    posted = {
        "key": "ccr",
        "starts_on": "01/01/2027",
        "ends_on": "31/03/2027",
        "value": "1",
        "origin": "ARERA",
    }
    manager = as_role("manager")
    assert (
        "other service"
        in manager.post("/admin/billing/tariff/add/", posted | {"commodity": "electricity"}).text
    )
    manager.post("/admin/billing/tariff/add/", posted | {"commodity": "gas"})
    assert value("ccr", "2027-01-01") == 1


@pytest.mark.parametrize(
    ("key", "group"),
    [
        ("ccr", "gas"),
        ("tau3_f4_a2", "gas"),
        ("dis_b2_f", "low-voltage"),
        ("asos_dnr_v", "households"),
    ],
)
def test_the_coverage_shows_a_gap_in_any_class(as_role, set_today, key, group):
    set_today(day("2026-10-15"))
    Tariff.objects.filter(key=key).delete()
    client = as_role("manager")
    link = f"/admin/billing/tariff/gap/?group={group}&month=2026-10-01"

    assert escape(link) in client.get("/admin/billing/tariff/").text
    assert list(client.get(link).context["form"].fields) == ["ends_on", "origin", key]


def test_a_gap_is_filled_whole_or_not_at_all(as_role, set_today):
    set_today(day("2026-10-15"))
    Tariff.objects.filter(key__in=("ccr", "iva_ui")).delete()
    client, link = as_role("manager"), "/admin/billing/tariff/gap/?group=gas&month=2026-11-01"
    assert client.get(link).context["form"].initial == {"ends_on": day("2026-12-31")}
    typed = {"ccr": "0,03", "iva_ui": "0,22", "ends_on": "31/12/2026", "origin": "Delibera"}

    for field, wrong in (("iva_ui", "22"), ("ends_on", "30/12/2026")):
        assert list(client.post(link, typed | {field: wrong}).context["form"].errors) == [field]
    assert client.post(link, typed | {"ends_on": "31/10/2026"}).context["form"].errors
    assert not Tariff.objects.filter(key="ccr").exists()

    assert escape(link) not in client.post(link, typed, follow=True).text
    assert value("ccr", "2026-12-31") == Decimal("0.03")
