"""Customers, points, contracts, applications and readings."""

from datetime import timedelta

from billing.models import Reading
from billing.services.metering import readings
from common import clock, pdf
from contracts.models import Application, CareLetter, Contract, Customer, Distributor, Offer, SupplyPoint
from contracts.services import care
from tests.api.caller import ADDRESS, MARIA, cause, faults, part
from tests.care.applications.applicant import IBAN, PDR, POD, blank_pdf, with_papers
from tests.story import day, make_contract


def test_a_crm_loads_a_running_supply(api):
    crm = api("operator")
    customer = crm.create(
        "customers", **MARIA | {"code": "crm/1", "province": "mi", "pec": None, "email": ""}
    )
    point = crm.create("supply-points", code="it555e00000001", voltage="BT", power_kw=4.5, **ADDRESS)
    supply = {"customer_code": "crm/1", "supply_point": point["code"], "starts_on": "2025-01-01"}
    contract = crm.create("contracts", **supply, offer="luce-casa-indice", deposit="11.5")

    assert part(customer, "code", "province", "email", "bill_delivery") == ("CRM/1", "MI", None, "paper")
    assert part(point, "code", "commodity", "power_kw", "reducible") == (
        "IT555E00000001",
        "electricity",
        "4.5",
        True,
    )
    assert point["distributor"] == Distributor.objects.get(prefix="IT555").name
    assert part(contract, "terms", "offer", "deposit", "ends_on") == (
        "standard",
        "LUCE-CASA-INDICE",
        "11.50",
        None,
    )
    assert crm.read("customers/crm/1") == crm.read("customers/CRM%2F1") == customer
    assert {model.history.get().history_user for model in (Customer, SupplyPoint, Contract)} == {crm.user}

    assert faults(crm.post("customers", MARIA | {"code": "CRM/1"})) == (400, ("code", "invalid"))
    assert "already has a contract then" in cause(crm.post("contracts", supply | {"starts_on": "2026-01-01"}))
    earlier = supply | {"starts_on": "2020-01-01", "ends_on": "2020-12-31"}
    assert faults(crm.post("contracts", **earlier, offer="GAS-CASA-INDICE")) == (400, ("offer", "invalid"))
    assert faults(crm.post("contracts", **earlier, options=["x"])) == (400, ("options", "invalid"))
    assert "before the first" in cause(crm.post("contracts", earlier | {"ends_on": "2019-01-01"}))
    crm.create("contracts", **earlier)
    assert crm.column("contracts", "id", active="true", customer_code="crm/1") == [contract["id"]]
    assert crm.column("contracts", "ends_on", active="false") == ["2020-12-31"]


def test_a_refused_point_leaves_no_distributor_behind(api):
    before = Distributor.objects.count()
    assert "no voltage" in cause(api().post("supply-points", code="05550000000001", voltage="BT", **ADDRESS))
    assert faults(api().post("supply-points", code="IT5", **ADDRESS)) == (400, ("code", "invalid"))
    assert Distributor.objects.count() == before


def test_a_crm_finds_customers_and_what_has_changed(api):
    crm, contract = api(), make_contract(email="Anna@example.com")
    other = make_contract().customer
    Customer.history.update(history_date=clock.now() - timedelta(hours=2))
    other.save()

    since = (clock.now() - timedelta(hours=1)).isoformat()
    assert crm.column("customers", "code", changed_since=since) == [other.code]
    for query in (
        {"email": "anna@EXAMPLE.com"},
        {"supply_point": contract.point.code},
        {"search": "anna@example"},
    ):
        assert crm.column("customers", "code", **query) == [contract.customer.code]
    assert crm.column("supply-points", "code", customer_code=contract.customer.code) == [contract.point.code]


def test_health_data_is_for_managers_only(api):
    contract = make_contract(disconnectable=False, protection="life_support")
    Customer.objects.update(disability=True)
    customer, point = f"customers/{contract.customer.code}", f"supply-points/{contract.point.code}"
    file = care.attach(
        contract, "Certificato", ("c.pdf", b"%PDF-1"), day("2026-01-01"), None, is_health_data=True
    )
    credit, manager = api("credit"), api("manager")

    assert (manager.read(customer)["disability"], manager.read(point)["protection"]) == (True, "life_support")
    assert manager.get(f"attachments/{file.pk}/file").getvalue() == b"%PDF-1"
    assert manager.column("documents", "title", customer_code=contract.customer.code) == ["Certificato"]

    for path in (customer, "customers", point, "supply-points"):
        assert not {"disability", "protection", "life_support"} & set(credit.get(path).text.split('"'))
    assert credit.read(point)["disconnectable"] is False
    assert credit.column("attachments", "id") == []
    assert credit.column("documents", "title", customer_code=contract.customer.code) == []
    assert {credit.get(f"attachments/{file.pk}{end}").status_code for end in ("", "/file")} == {404}
    assert faults(credit.post("customers", **MARIA, disability=True)) == (
        403,
        ("disability", "permission_denied"),
    )
    assert manager.create("customers", **MARIA, disability=True)["disability"] is True


def signature(**changes):
    light = {
        "supply_point": POD,
        "offer": with_papers("LUCE-CASA-INDICE").code,
        "resident": True,
        "power_kw": "3",
    }
    gas = {"supply_point": PDR, "offer": with_papers("GAS-CASA-INDICE").code}
    return {
        "customer": {"kind": "household", "name": "Anna Nuova", "tax_code": "ZZZZAA80A41F205O", **ADDRESS},
        "supplies": [each | {"yearly_use": 900, "title": "lease"} for each in (light, gas)],
        "channel": "distance",
        "payment": "direct_debit",
        "iban": IBAN,
    } | changes


def test_a_website_sends_a_signature(api, django_capture_on_commit_callbacks, monkeypatch):
    monkeypatch.setattr(pdf, "from_html", lambda *_: blank_pdf())  # the pack's pages are tested elsewhere
    site = api("operator")
    with django_capture_on_commit_callbacks(execute=True):
        light, gas = site.create("applications", **signature())["applications"]

    # Fourteen days from Monday 2 February.
    assert part(light, "supply_point", "state", "cooling_off_ends_on") == (POD, "cooling_off", "2026-02-16")
    assert part(gas, "commodity", "customer_code") == ("gas", light["customer_code"])
    assert CareLetter.objects.get().kind == "application-received"
    assert Application.objects.get(number=light["number"]).pays_tv_licence
    assert site.get(light["pack_url"]).getvalue().startswith(b"%PDF")
    assert sorted(site.column("documents", "kind", customer_code=gas["customer_code"])) == [
        "attachment",
        "customer_letter",
    ]
    assert not Contract.objects.exists()
    assert "is in hand" in cause(site.post("applications", signature()))


def test_every_fault_of_a_signature_is_told_at_its_place(api):
    asked = signature(iban="IT00")
    asked["customer"]["tax_code"] = "NO"
    asked["supplies"][0].pop("resident")
    asked["supplies"][1]["offer"] = "LUCE-CASA-INDICE"
    _status, *found = faults(api().post("applications", asked))
    assert {field for field, _ in found} == {
        "customer.tax_code",
        "supplies.0.resident",
        "supplies.1.offer",
        "iban",
    }

    asked["supplies"][1]["yearly_use"] = 10**20
    assert faults(api().post("applications", asked)) == (400, ("supplies.1.yearly_use", "max_value"))
    assert not Customer.objects.exists()


def test_only_published_offers_are_shown(api):
    offer = with_papers("GAS-CASA-INDICE")
    draft = Offer.objects.create(code="BOZZA", commodity="gas", terms=offer.terms, valid_from="2025-01-01")
    site = api("operator")
    (shown,) = site.read("offers", code=offer.code, on_sale="true", customer_kind="household")["results"]

    assert part(shown, "commodity", "is_fixed") == ("gas", False)
    assert "psv" in [charge["index"] for charge in shown["phases"][0]["charges"]]
    assert site.get(shown["sheets"][0]["pdf_url"]).getvalue() == blank_pdf()
    assert "BOZZA" not in site.column("offers", "code")
    assert site.get(f"offers/{draft.pk}").status_code == 404


def test_a_self_reading_is_checked_as_on_screen(api):
    site, point = api("operator"), {"supply_point": make_contract(gas=True).point.code}
    first = site.create("readings", **point, read_on="2026-01-01", f0="1000.500")
    lower = site.create("readings", **point, read_on="2026-02-01", f0="900")

    assert part(first, "kind", "state", "f0", "f1") == ("self", "accepted", "1000.5", None)
    assert (lower["state"], bool(lower["remark"])) == ("held", True)
    assert faults(site.post("readings", **point, read_on="2026-02-01", f0="900")) == (409, (None, "refused"))
    assert faults(site.post("readings", **point, read_on="2026-02-03", f0="1")) == (
        400,
        ("read_on", "invalid"),
    )
    assert faults(site.post("readings", **point, read_on="2026-02-02")) == (400, ("f0", "invalid"))


def test_a_distributors_reading_needs_the_importers_role_and_undoes_no_decision(api):
    actual = {
        "supply_point": make_contract().point.code,
        "read_on": "2026-01-31",
        "f0": "10",
        "kind": "actual",
    }
    assert api("operator").post("readings", actual).status_code == 403
    credit = api("credit")
    readings.discard(Reading.objects.get(pk=credit.create("readings", **actual)["id"]), "Errata", credit.user)
    assert credit.post("readings", actual).status_code == 409


def test_a_customers_readings_leave_out_an_earlier_holders(api):
    contract, site = make_contract(), api()  # from 1 January 2024
    for read_on, dial in (("2023-06-30", "10"), ("2024-01-31", "500")):
        site.create("readings", supply_point=contract.point.code, read_on=read_on, f0=dial)
    assert site.column("readings", "f0", customer_code=contract.customer.code) == ["500"]
