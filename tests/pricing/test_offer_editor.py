"""Building, publishing and comparing offers, through the screens."""

from decimal import Decimal
from io import BytesIO
from itertools import pairwise

import pytest
from django.db import IntegrityError
from pypdf import PdfReader

from billing.models import Sheet
from billing.services.pricing import sheets
from contracts.models import Contract, GeneralTerms, Offer, Seller
from contracts.rules.market import Index
from contracts.services import offers
from tests.contracts.test_supplies_import import table
from tests.files import faults, load
from tests.prices import fill_index, set_forward
from tests.story import day

OFFERS = "/admin/contracts/offer/"
CODE = "000000ESFFL01XXPROVA000000000000"
TODAY = day("2026-10-15")


@pytest.fixture
def manager(as_role, set_today):
    set_today(TODAY)
    return as_role("manager")


@pytest.fixture
def market(db):
    for index, value in ((Index.PUN, "0.12"), (Index.PSV, "0.40")):
        set_forward(index, "2026-10", value)
    fill_index(Index.PUN, "2026-09", "2026-09", "0.15")
    fill_index(Index.PSV, "2026-07", "2026-09", "0.45")
    fill_index(Index.PE, "2026-10", "2026-12", "0.14")


def details(**changes):
    return {
        "name": "Luce Prova",
        "code": "PROVA",
        "commodity": "electricity",
        "regulator_code": CODE,
        "valid_from": "01/10/2026",
        "for_households": "on",
        "by_transfer": "on",
        "frequency": "usual",
        "terms": GeneralTerms.objects.first().pk,
    } | changes


def charge(**changes):
    return {"label": "Energia", "per": "unit", "price": "0,15", "factor": "1", "audience": "all"} | changes


@pytest.fixture
def draft(manager):
    manager.post(f"{OFFERS}new/", details())
    offer = Offer.objects.get(code="PROVA")
    manager.post(f"{OFFERS}{offer.pk}/charge/?phase=1", charge())
    offer.refresh_from_db()
    return offer


def text_of(content):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(BytesIO(content)).pages).split())


def test_phases_charges_and_clauses_are_added_changed_and_removed(manager, draft):
    url = f"{OFFERS}{draft.pk}/"
    manager.post(f"{url}charge/?phase=1", charge(label="Fisso", per="year", price="96", has_loyalty="on"))
    manager.post(f"{url}phase/?phase=1", {"through_month": 12})
    manager.post(f"{url}phase/", {})
    manager.post(f"{url}charge/?phase=2&charge=1", charge(source="pun", price="0,02", adds_losses="on"))
    manager.post(f"{url}remove/?phase=2&charge=2")
    manager.post(
        f"{url}clauses/",
        {"clawback_months": 0, "from_month_0": 13, "percent_0": "7,5", "up_to_kw_0": 6, "at_most_0": 100},
    )

    page = manager.get(f"{url}change/")
    worded = [(phase.period, [each.formula for each in phase.charges]) for phase in page.context["phases"]]
    assert worded == [
        ("From the start of supply to the end of month 12", ["0,15\xa0€/kWh", "96\xa0€/year"]),
        ("From month 13", ["(PUN, monthly mean by band + 0,02\xa0€/kWh) × (1 + losses)"]),
    ]
    assert "7,5% from month 13" in page.text
    # 2700 kWh at 0.15 and at 0.016776 for dispatch; 96 and 1.107 a year
    assert page.context["preview"]["sections"][0][1] == Decimal("547.41")
    assert manager.get(f"{url}clauses/").context["form"]["percent_0"].value() == "7,5"


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"price": ""}, "Give a price"),
        ({"price": "150"}, "per MWh"),
        ({"price": "1.500"}, "thousands or decimals"),
        ({"f1": "0,1"}, "each of the three"),
        ({"per": "year", "source": "pun"}, "no index"),
        ({"source": "psv"}, "valid choice"),
    ],
)
def test_a_charge_that_makes_no_sense_is_refused(manager, draft, changes, cause):
    assert cause in manager.post(f"{OFFERS}{draft.pk}/charge/?phase=1", charge(**changes)).text
    assert len(Offer.objects.get(pk=draft.pk).prices.phases[0].charges) == 1


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        (CODE[:-1], "has 31"),
        (CODE.replace("ESF", "EAF"), "Position 8"),
        (CODE.replace("XX", "00"), "Position 14-15"),
    ],
)
def test_the_codice_offerta_is_checked_part_by_part(manager, code, cause):
    assert cause in manager.post(f"{OFFERS}new/", details(regulator_code=code)).text


def test_a_draft_with_faults_is_not_published(manager, draft, market):
    manager.post(f"{OFFERS}{draft.pk}/phase/", {})
    manager.post(f"{OFFERS}{draft.pk}/details/", details(regulator_code=CODE.replace("ESF", "GSV")))
    page = manager.post(f"{OFFERS}{draft.pk}/publish/").text

    for cause in ("Phase 2 is never reached", "7th character", "9th character"):
        assert cause in page
    assert Offer.objects.get(pk=draft.pk).is_draft


@pytest.mark.parametrize(
    ("button", "posted", "cause"),
    [
        ("charge/?phase=1&charge=1", charge(audience="others"), "no price for what is consumed"),
        ("charge/?phase=1&charge=1", charge(price="-0,01"), "no price for what is consumed"),
        ("charge/?phase=1&charge=1", charge(source="go", price=""), "no price for what is consumed"),
        ("phase/?phase=1", {"through_day": "30/09/2026"}, "ends before the offer can be signed"),
        ("clauses/", {"clawback_months": 0, "from_month_0": 1, "percent_0": 5}, "no yearly charge has it"),
    ],
)
def test_a_draft_whose_bills_would_not_match_its_documents_has_a_fault(manager, draft, button, posted, cause):
    assert offers.faults(draft) == []
    manager.post(f"{OFFERS}{draft.pk}/{button}", posted)
    (fault,) = offers.faults(Offer.objects.get(pk=draft.pk))
    assert cause in fault


def test_a_phase_cannot_end_with_the_calendar(manager, draft):
    assert (
        "1970 to 2099"
        in manager.post(f"{OFFERS}{draft.pk}/phase/?phase=1", {"through_day": "31/12/9999"}).text
    )


@pytest.mark.django_db
def test_a_fee_for_businesses_does_not_count_against_a_household_offers_shape():
    assert offers.warnings(Offer.objects.get(code="LUCE-ORARIA")) == []


def test_a_missing_value_stops_the_publication_and_is_named(manager, draft):
    assert "PE is missing for 10/2026" in manager.post(f"{OFFERS}{draft.pk}/publish/").text
    assert (Offer.objects.get(pk=draft.pk).is_draft, Sheet.objects.count()) == (True, 0)


def test_a_household_offer_of_another_shape_gets_a_warning_from_april_2026(manager, draft):
    assert offers.warnings(draft) == []
    manager.post(f"{OFFERS}{draft.pk}/charge/?phase=1&charge=1", charge(adds_losses="on"))
    draft.refresh_from_db()
    assert "April 2026" in offers.warnings(draft)[0]
    draft.valid_until = day("2026-03-31")
    assert offers.warnings(draft) == []


def test_a_published_version_and_its_documents_never_change(manager, draft, market):
    url = f"{OFFERS}{draft.pk}/"
    manager.post(f"{url}publish/")
    sheet = Sheet.objects.get(kind=Sheet.Kind.SUMMARY)
    issued = sheet.document.read()
    Seller.objects.update(name="Altro Nome S.p.A.")

    assert "published" in manager.post(f"{url}charge/?phase=1", charge()).text
    assert "published" in manager.post(f"{url}discard/").text
    manager.post(f"{url}issue/")
    assert manager.get(f"{url}sheet/?id={sheet.pk}").getvalue() == issued
    assert Sheet.objects.count() == 6
    with pytest.raises(IntegrityError):
        Offer.objects.filter(pk=draft.pk).update(stored_prices={})


def test_a_new_version_replaces_the_old_on_sale_but_not_in_its_contracts(manager, market):
    first = Offer.objects.get(code="LUCE-CASA-INDICE")
    load("supplies", table({"offerta": "luce-casa-indice"}))
    second = offers.new_version(first, TODAY)
    assert (second.version, second.regulator_code[11:13], second.prices) == (2, "02", first.prices)
    assert first in Offer.objects.on_sale(TODAY)

    sheets.publish(second, TODAY)
    load("supplies", table({"offerta": "LUCE-CASA-INDICE", "email": "a@example.com"}))
    assert list(Offer.objects.on_sale(TODAY).filter(code=first.code)) == [second]
    assert Contract.objects.get().offer == first


def test_a_copy_is_a_draft_of_its_own_and_can_be_discarded(manager):
    source = Offer.objects.get(code="GAS-CASA-INDICE")
    manager.post(f"{OFFERS}{source.pk}/copy/", {"name": "Gas Due", "code": "GAS-DUE"})
    copy = Offer.objects.get(code="GAS-DUE")
    assert (copy.is_draft, copy.prices, copy.regulator_code) == (True, source.prices, "")

    manager.post(f"{OFFERS}{copy.pk}/discard/")
    assert not Offer.objects.filter(code="GAS-DUE").exists()


@pytest.mark.django_db
@pytest.mark.parametrize("code", ["NESSUNA", "GAS-CASA-INDICE", "LUCE-IMPRESA-FISSO"])
def test_a_supply_is_not_imported_on_an_offer_that_is_not_for_it(code):
    assert faults(load("supplies", table({"offerta": code}))) == [(2, "offerta")]


@pytest.mark.parametrize(
    ("code", "household", "present", "absent"),
    [
        (
            "LUCE-CASA-INDICE",
            True,
            ["prezzo variabile", "2.700 kWh", "0,179999 €/kWh (agosto 2026)", "0,0396", "ripensarci"],
            ["Smc"],
        ),
        (
            "LUCE-IMPRESA-FISSO",
            False,
            ["prezzo fisso", "F1 0,14", "2.500,00", "oltre 50 kW", "Energia verde", "Indice PUN"],
            ["Spesa annua stimata", "per il gas", "condomini", "3 agli altri"],
        ),
        (
            "LUCE-ORARIA",
            False,
            ["ogni ora", "150 €/anno", "Per condomini, imprese", "11,50 €"],
            ["120 €/anno"],
        ),
        (
            "GAS-CASA-INDICE",
            True,
            ["Meridionale", "5.000 Smc", "0,563775 €/Smc (marzo 2026)", "30 settembre", "0,10 €/Smc"],
            ["kWh"],
        ),
        ("GAS-IMPRESA-INDICE", False, ["ogni giorno", "1,05", "0,2575", "Ogni mese"], ["ripensarci", "kW"]),
    ],
)
def test_each_offers_scheda_says_what_applies_to_it(market, code, household, present, absent):
    text = text_of(
        sheets.render(Offer.objects.get(code=code), Sheet.Kind.SUMMARY, TODAY, household=household)
    )
    assert [each for each in present if each not in text] == []
    assert [each for each in absent if each in text] == []


def test_no_bundled_document_ends_on_a_nearly_empty_page_even_with_long_names(market):
    Seller.objects.update(name="Società Cooperativa Elettrica delle Valli " * 4)
    for offer in Offer.objects.all():
        offer.name = "Luce e Gas per la Casa e per l’Impresa " * 2
        for kind, household in sheets.needed(offer):
            pages = PdfReader(BytesIO(sheets.render(offer, kind, TODAY, household=household))).pages
            assert len(pages) <= (1 if kind == Sheet.Kind.COMPARISON else 2), (offer.code, kind)
            assert len(pages[-1].extract_text()) > 1000, (offer.code, kind)


def test_the_comparison_sheet_gives_the_difference_from_the_regulated_price(draft, market):
    # 2700 kWh at a cent more than the PE, and no yearly fee against the PCV's 41.18
    assert "-14,18 €" in text_of(sheets.render(draft, Sheet.Kind.COMPARISON, TODAY, household=True))


def test_an_operator_compares_four_years_of_the_offers_that_suit_the_caller(as_role, set_today, market):
    set_today(TODAY)
    caller = {
        "commodity": "electricity",
        "kind": "household",
        "yearly": 2700,
        "power_kw": 3,
        "voltage": "BT",
        "resident": "on",
    }

    def quotes():
        return {
            each.offer.code: each
            for each in as_role("operator").get(f"{OFFERS}compare/", caller).context["quotes"]
        }

    assert "GO is missing" in quotes()["LUCE-CASA-INDICE"].gap
    fill_index(Index.GO, "2026-09", "2026-09", "0.001")
    found = quotes()
    years = found["LUCE-CASA-INDICE"].cells
    assert list(found) == ["LUCE-ORARIA", "LUCE-CASA-INDICE"]
    # The fee rises by 0.0228 and the GO adds 0.001 on 2700 kWh; each year the discount grows by 6 euros; 10% VAT.
    steps = [later - earlier for earlier, later in pairwise(years)]
    assert steps == [
        pytest.approx(Decimal(each), abs=Decimal("0.02")) for each in ("64.09", "-6.60", "-6.60")
    ]


def test_an_operator_is_told_the_known_towns_where_gas_taxes_depend_on_them(as_role, set_today, market):
    set_today(TODAY)
    caller = {"commodity": "gas", "kind": "household", "yearly": 900, "voltage": "BT", "region": "Abruzzo"}
    operator = as_role("operator")
    assert "Aquila, Pescara." in operator.get(f"{OFFERS}compare/", caller).text
    (quote,) = operator.get(f"{OFFERS}compare/", caller | {"town": "pescara"}).context["quotes"]
    assert quote.total


def test_an_offer_does_not_cost_least_when_the_others_could_not_be_priced(as_role, set_today, market):
    set_today(TODAY)
    caller = {"commodity": "electricity", "kind": "household", "yearly": 2700, "power_kw": 3, "voltage": "BT"}
    page = as_role("operator").get(f"{OFFERS}compare/", caller).text
    assert "GO is missing" in page
    assert "Costs least" not in page
