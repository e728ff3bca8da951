import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from billing.services.applications import steps
from contracts.models import Application, Offer
from contracts.services import parties
from tests.care.applications.applicant import (
    ADDRESS,
    ANNA,
    IBAN,
    POD,
    blank_pdf,
    confirm,
    fresh,
    gas,
    light,
    sign,
    sign_all,
    with_papers,
)
from tests.story import day, make_contract


def url(name, *args):
    return reverse(f"admin:contracts_application_{name}", args=args)


@pytest.fixture
def operator(as_role, set_today):
    set_today("2026-01-13")
    return as_role("operator")


@pytest.fixture
def typed(db):
    return {
        "kind": "household",
        "tax_code": ANNA.tax_code.lower(),
        "name": "Anna Nuova",
        **ADDRESS,
        "services": "electricity",
        "electricity-code": POD,
        "electricity-title": "lease",
        "electricity-resident": "no",
        "electricity-power_kw": "4,5",
        "electricity-yearly_use": "2400",
        "electricity-offer": with_papers("LUCE-CASA-INDICE").pk,
        "payment": "direct_debit",
        "iban": IBAN,
        "channel": "distance",
        "signed_on": "13/01/2026",
    }


def test_the_live_check_offers_only_what_suits_and_stores_nothing(operator, typed):
    answer = operator.post(url("examine"), typed | {"gas-yearly_use": "hidden, so ignored"}).json()
    names = Offer.objects.filter(pk__in=answer["allowed"]["electricity-offer"]).values_list("code", flat=True)
    assert set(names) == {"LUCE-CASA-INDICE", "LUCE-ORARIA"}
    assert answer["allowed"]["payment"] == ["direct_debit", "card"]
    assert answer["errors"] == {}
    assert "27/01/2026" in answer["summary"]
    assert not Application.objects.exists()


@pytest.mark.parametrize("text", ["", "9" * 400, "\x00", "NaN", "01/01/0001", "31/12/9999"])
def test_the_live_check_answers_whatever_is_typed(operator, typed, text):
    names = operator.get(url("new")).context["form"].fields
    for kept in ({}, {"kind": "household", "services": "both"}):
        assert operator.post(url("examine"), dict.fromkeys(names, text) | kept).json()["errors"]


def test_the_live_check_points_to_a_voltura(operator, typed):
    answer = operator.post(url("examine"), typed | {"electricity-code": make_contract().point.code}).json()
    assert "voltura" in answer["errors"]["electricity-code"]
    assert operator.get(answer["notes"]["electricity-code"].split('"')[3]).status_code in (200, 302)


def test_a_refused_form_comes_back_with_all_that_was_typed(operator, typed):
    page = operator.post(url("new"), typed | {"iban": "IT00"}).text
    assert all(each in page for each in ("not a valid IBAN", 'value="Anna Nuova"', 'value="4,5"', POD))


def test_the_flow_starts_from_a_customer_s_page(operator):
    customer = parties.find_or_create(ANNA, day("2026-01-13"))
    assert ANNA.tax_code in operator.get(url("new"), {"customer": customer.pk}).text
    assert operator.get(url("new"), {"customer": "x"}).status_code == 200


def test_the_signed_copy_serves_both_supplies(operator):
    first, second = sign_all(light(), gas())
    operator.post(url("signed", first.pk), {"file": SimpleUploadedFile("firmato.pdf", blank_pdf())})
    assert "firmato.pdf" in operator.get(url("change", second.pk)).text


def test_saving_the_checks_does_not_undo_a_colleague_s_answer(operator):
    application = sign()
    steps.record_checks(application, {"credit": ("failed", "Protesti")}, application.signed_on, None)
    stale = {"credit": "passed", "initial-credit": "passed", "title": "passed", "initial-title": ""}
    operator.post(url("checks", application.pk), stale)
    outcomes = dict(application.checks.values_list("topic", "outcome"))
    assert (outcomes["credit"], outcomes["title"]) == ("failed", "passed")


def test_the_opening_reading_is_typed_after_a_switch(operator, set_today):
    application = confirm(sign(gas()), "2026-01-28")
    set_today("2026-02-02")
    page = operator.post(url("opening", application.pk), {"dials_F0": "1234,5"}, follow=True).text
    assert "1.234,5" in page
    assert fresh(application).point.readings.get().read_on == day("2026-01-27")


@pytest.mark.parametrize(
    ("today", "near", "late"),
    [
        ("2026-02-21", False, False),
        ("2026-02-22", True, False),
        ("2026-03-01", True, False),
        ("2026-03-02", False, True),
    ],
)
def test_a_deadline_shows_on_the_first_page_from_a_week_before(operator, set_today, today, near, late):
    application = sign()
    set_today(today)
    page = operator.get("/admin/").text
    assert ("near their deadline" in page, "late or stuck" in page) == (near, late)
    assert (application.number in operator.get(url("changelist"), {"waits": "late"}).text) == late
