from dataclasses import replace
from decimal import Decimal
from hashlib import sha256
from io import BytesIO

import pytest
from django.core.files.storage import default_storage
from pypdf import PdfReader

from billing.models import Sheet
from billing.services.applications import signing, steps
from common.errors import Invalid, Refusal
from contracts.models import Application, CareLetter, Contract, Customer, GeneralTerms, SupplyPoint
from contracts.rules import starting
from contracts.services import parties
from tests.care.applications.applicant import (
    ANNA,
    FIRM,
    IBAN,
    PDR,
    blank_pdf,
    fresh,
    gas,
    letters,
    light,
    order,
    run,
    sign,
    sign_all,
)
from tests.story import day, make_contract

pytestmark = pytest.mark.django_db
TODAY = day("2026-01-13")


@pytest.mark.parametrize(
    ("kind", "channel", "signed_on", "last_day"),
    [
        ("household", "distance", "2026-01-13", "2026-01-27"),
        ("household", "off_premises", "2026-01-13", "2026-01-27"),
        ("household", "unsolicited", "2026-01-13", "2026-02-12"),
        ("condominium", "distance", "2026-01-13", "2026-01-27"),
        ("household", "distance", "2026-01-17", "2026-02-02"),  # the 14th day is a Saturday
        ("household", "office", "2026-01-13", None),
        ("business", "unsolicited", "2026-01-13", None),
        ("public_body", "distance", "2026-01-13", None),
    ],
)
def test_only_consumers_who_signed_away_from_our_offices_may_cool_off(kind, channel, signed_on, last_day):
    assert starting.cooling_off_ends_on(kind, channel, day(signed_on)) == day(last_day)


@pytest.mark.parametrize(
    ("signed_on", "months", "start_by", "answer_by"),
    [
        ("2026-01-31", 2, "2026-03-01", "2026-05-01"),
        ("2026-02-01", 2, "2026-04-01", "2026-06-01"),
        ("2026-11-15", 3, "2027-02-01", "2027-03-01"),
    ],
)
def test_a_switch_s_deadlines_count_whole_months(signed_on, months, start_by, answer_by):
    assert starting.start_by("switch", day(signed_on), months) == day(start_by)
    assert starting.answer_by(day(signed_on)) == day(answer_by)


def test_a_new_customer_gets_a_free_code_and_dated_consents():
    Customer.objects.filter(pk=make_contract().customer_id).update(code="CL-2026-000001")
    customer = sign(party=replace(ANNA, marketing_consent=True)).customer
    assert customer.code == "CL-2026-000002"
    assert (customer.marketing_consent_on, customer.profiling_consent_on) == (TODAY, None)


def test_a_customer_that_we_know_is_never_overwritten():
    known = parties.find_or_create(ANNA, TODAY)
    again = sign(party=replace(ANNA, name="Altra", tax_code=ANNA.tax_code.lower(), marketing_consent=True))
    assert (again.customer, again.customer.name) == (known, "Anna Nuova")
    assert again.customer.marketing_consent_on is None


def test_a_person_s_home_and_firm_are_two_customers_and_mismatched_codes_are_refused():
    home = parties.find_or_create(ANNA, TODAY)
    firm = replace(FIRM, tax_code=ANNA.tax_code)
    assert parties.find_or_create(firm, TODAY) != home
    with pytest.raises(Invalid, match="Check both"):
        parties.find(replace(firm, vat_number="90000010158"))


@pytest.mark.parametrize(
    ("field", "supply", "changes"),
    [
        ("tax_code", {}, {"party": replace(ANNA, tax_code="ZZZZAA80A41F205")}),
        ("vat_number", {}, {"party": replace(FIRM, vat_number="12345670018")}),
        ("postcode", {}, {"party": replace(ANNA, postcode="2012")}),
        ("electricity-code", {"code": "IT001E123"}, {}),
        ("electricity-code", {"code": PDR}, {}),
        ("electricity-postcode", {"street": "Via Altra 2"}, {}),
        ("electricity-power_kw", {"power_kw": None}, {}),
        ("electricity-resident", {"resident": None}, {}),
        ("electricity-yearly_use", {"yearly_use": None}, {}),
        ("electricity-offer", {"voltage": "MT"}, {}),
        ("electricity-offer", {"offer": "LUCE-IMPRESA-FISSO"}, {}),
        ("electricity-offer", {"offer": "GAS-CASA-INDICE"}, {}),
        ("electricity-options", {"options": ["Energia verde"]}, {}),
        ("payment", {}, {"payment": "transfer"}),
        ("iban", {}, {"iban": IBAN[:-1] + "7"}),
        ("iban", {}, {"iban": ""}),
        ("channel", {}, {"channel": ""}),
        ("signed_on", {}, {"on": "2026-01-14"}),
        ("signed_on", {}, {"on": "2025-11-13"}),
    ],
)
def test_the_service_names_what_is_wrong_and_stores_nothing(field, supply, changes):
    with pytest.raises(Invalid) as refusal:
        signing.sign(order(light(**supply), **changes), TODAY, None)
    assert refusal.value.field == field
    assert not Customer.objects.exists()
    assert not SupplyPoint.objects.exists()


def test_a_point_that_we_supply_needs_a_voltura_until_its_contract_ends():
    contract = make_contract()
    with pytest.raises(Invalid, match="voltura"):
        sign(light(code=contract.point.code))
    Contract.objects.update(ends_on="2026-01-31")
    point = sign(light(code=contract.point.code, power_kw=Decimal(6))).point
    assert (point, point.power_kw) == (contract.point, 3)


def test_a_point_has_one_application_at_a_time():
    first = sign()
    with pytest.raises(Invalid, match=first.number):
        sign()
    steps.cancel(first, "Offerta sbagliata", TODAY, None)
    assert letters(first) == ["cancelled"]
    assert sign().customer == first.customer


def test_an_offer_whose_papers_cannot_be_made_cannot_be_signed():
    supply = light()
    unissued = type(supply.offer).objects.get(code="LUCE-ORARIA")
    with pytest.raises(Refusal, match="no scheda sintetica"):
        sign(replace(supply, offer=unissued))
    assert not Application.objects.exists()


def test_the_pack_is_one_pdf_kept_with_its_hash_and_sent():
    first, second = signing.sign(
        order(light(), gas(), party=replace(ANNA, name="Anna <b>Nuova")), TODAY, None
    )
    document = fresh(second).pack.document
    pages = [page.extract_text() for page in PdfReader(BytesIO(document.read())).pages]
    text = " ".join(" ".join(pages).split())
    titles = [
        "Richiesta di fornitura",
        "Condizioni generali di",
        "Mandato per",
        "Modulo per il",
        "Informativa sui",
    ]
    assert [text.index(each) for each in titles] == sorted(text.index(each) for each in titles)
    assert pages.count("") == 6  # three papers for each offer
    assert all(each in text for each in ("Anna <b>Nuova", PDR, "27/01/2026", "IT60 X054"))
    assert document.sha256 == sha256(document.read()).hexdigest()
    assert CareLetter.objects.about(first).get().enclosure == document


def frozen_text(wanted):
    (application,) = signing.record(wanted, TODAY, None)
    return " ".join(" ".join(part for part in application.pack.parts if isinstance(part, str)).split())


def test_the_mandate_and_the_cooling_off_form_go_only_where_they_apply():
    text = frozen_text(order(gas(), channel="office", payment="transfer"))
    assert "Mandato per addebito" not in text
    assert "Modulo per il ripensamento" not in text


def test_the_general_terms_quote_the_values_in_force():
    GeneralTerms.objects.update(connection_fee=Decimal("61.50"), pec_days=17, revocation_within_days=9)
    text = frozen_text(order())
    assert all(
        each in text for each in ("paga 61,50", "entro 17 giorni dalla consegna", "revoca entro 9 giorni")
    )


def test_a_pack_that_could_not_be_made_is_made_by_a_later_run():
    wanted = order()
    path = Sheet.objects.first().document.path
    default_storage.delete(path)
    (application,) = signing.sign(wanted, TODAY, None)
    assert "missing or altered" in fresh(application).standing
    default_storage.save(path, BytesIO(blank_pdf()))
    assert not run(application, TODAY).obstacle
    assert letters(run(application, TODAY)) == ["received"]


def test_electricity_and_gas_signed_together_share_their_papers_and_mandate():
    first, second = sign_all(light(), gas())
    assert (first.pack, first.mandate_reference) == (second.pack, second.mandate_reference)
    assert (first.number, second.number) == ("ADE-2026-000001", "ADE-2026-000002")
