import pytest
from django.urls import reverse

from backoffice.operations.bootstrap import prepare_database
from backoffice.services import instalments
from backoffice.services.search import find
from common.admin.columns import record_url
from contracts.models import Customer, SupplyPoint
from contracts.services import care_letters
from tests.billed import Billed
from tests.files import SAMPLES, load
from tests.story import Story, day, make_contract

pytestmark = pytest.mark.django_db


def person(name, **values):
    customer = make_contract().customer
    Customer.objects.filter(pk=customer.pk).update(name=name, **values)
    return Customer.objects.get(pk=customer.pk)


def names(query):
    return [match.customer.name for match in find(query, 10)]


def why(query):
    (match,) = find(query, 10)
    return [str(label) for label, _value in match.clues]


@pytest.fixture
def nicolo():
    person("Angelo Dati", street="Via Cantù 112")
    customer = person(
        "Nicolò D’Angelo",
        code="K77",
        tax_code="DNGNCL80A01F205X",
        vat_number="01234567897",
        mobile="+39 333 123.45.67",
        email="N.Dangelo@example.com",
        pec="studio@pec.example.com",
        street="Via Cantù 12/A",
        city="Forlì",
    )
    SupplyPoint.objects.filter(contracts__customer=customer).update(
        code="IT001E55667788", street="Vicolo Sant’Orsola 3", city="Aosta"
    )
    return customer


def test_any_detail_finds_the_customer_and_the_result_says_which(nicolo):
    queries = {
        "Name": ["nicolo", "NICOLO'", "d'angelo nicolò", "D’ ANGELO", "d`ang", "dangelo", "colo"],
        "Customer code": ["k77"],
        "Codice fiscale": ["dng ncl 80a01 f205x", "DNGNCL80"],
        "Partita IVA": ["01234567897", "IT 01234567897"],
        "POD or PDR": ["it001e 5566 7788", "667788"],
        "Mobile": ["3331234567", "+39 333 1234567", "0039 333-123 4567", "393331234567", "33 123 45"],
        "E-mail": ["n.dangelo@example.com", "DANGELO@"],
        "PEC": ["studio@pec"],
        "Address": ["cantu 12", "via cantù 12a forli"],
        "Supply address": ["sant'orsola aosta"],
    }
    for label, typed in queries.items():
        for query in typed:
            assert (names(query), why(query)) == ([nicolo.name], [label]), query
    assert sorted(why("dangelo aosta")) == sorted(why("nicolo orsola aosta")) == ["Name", "Supply address"]
    assert names("dang orsola") == [nicolo.name]


def test_initials_and_foreign_letters_are_typed_plainly():
    person("Łukasz Ștefan & C. S.n.c.")
    assert names("lukasz stefan snc") == names("S.N.C. stefan") == ["Łukasz Ștefan & C. S.n.c."]


def test_a_documents_number_finds_its_customer():
    story = Story().notified()
    customer, billed = story.contract.customer, Billed(yearly_use=2000)
    bill = billed.bill("2026-02", "2026-03-02")
    letter = care_letters.issue(care_letters.Draft(story.contract, "base"), story.today)
    matter = instalments.ask(customer, [story.invoice], story.today, None, count=2, ground="granted")

    for record in (story.invoice, story.letters().last(), letter, matter):
        assert names(record.number.lower()) == [customer.name], record
    assert (names(bill.number), why(bill.number)) == ([billed.contract.customer.name], ["Bill"])


def test_a_whole_name_comes_before_part_of_one_and_both_before_an_address():
    person("Anna Bianchi", city="Roma")
    person("Bruno Romano")
    person("Zeno Roma")
    assert names("roma") == ["Zeno Roma", "Bruno Romano", "Anna Bianchi"]


def test_a_whole_code_does_not_bring_those_that_start_with_it():
    person("Uno", code="K1")
    person("Dieci", code="K10")
    assert names("k1") == ["Uno"]


def test_every_way_of_writing_keeps_the_search_current():
    load("supplies", (SAMPLES / "forniture.csv").read_bytes())
    customer = Customer.objects.get(code="C000001")
    assert customer.name in names(customer.name)

    load("supplies", (SAMPLES / "forniture.csv").read_text().replace(customer.name, "Importata Però"))
    assert names("importata pero") == ["Importata Però"]
    customer.name = "Salvata Così"
    customer.save(update_fields=["name"])
    assert (names("cosi"), names("importata")) == (["Salvata Così"], [])


def test_migrate_fills_in_the_rows_from_before_the_search(nicolo):
    Customer.objects.update(search_text="", search_name="")
    SupplyPoint.objects.update(search_text="")
    assert names("nicolo") == []

    prepare_database()
    assert names("nicolo") == names("orsola") == [nicolo.name]


def test_an_anonymised_customer_is_found_by_code_alone(nicolo):
    Customer.objects.filter(pk=nicolo.pk).update(anonymised_on=day("2026-01-01"))
    for query in ("nicolo", "DNGNCL80A01F205X", "IT001E55667788", "orsola"):
        assert names(query) == []
    assert names("k77") == [nicolo.name]


def test_one_match_goes_straight_to_the_customer_and_several_are_listed(nicolo, as_role):
    client, url = as_role("operator"), reverse("search")
    assert client.get(url, {"q": "nicolo"}).url == record_url(nicolo)
    assert "DNGNCL80A01F205X" in client.get(url, {"q": "nicolo", "suggest": 1}).text

    page = client.get(url, {"q": "angelo"}).text
    assert "Angelo Dati" in page
    assert "IT001E55667788" in page


def test_the_list_of_customers_searches_the_same_way(nicolo, as_role):
    for query in ("d'angelo nicolo", "IT001E55667788", "k77"):
        page = as_role("operator").get("/admin/contracts/customer/", {"q": query})
        assert list(page.context["cl"].result_list) == [nicolo]


def test_odd_input_finds_nobody_and_stays_text(nicolo, as_role):
    for query in ("", "a", "%%", "__", "\\", "x\x00y", "''", "<script>x</script>", "z" * 5000, "²²²"):
        page = as_role("operator").get(reverse("search"), {"q": query})
        assert page.context["matches"] == []
        assert "<script>x" not in page.text


def test_a_search_takes_the_same_queries_however_many_match(django_assert_num_queries):
    for _ in range(5):
        person("Omonimo Rossi")
    with django_assert_num_queries(5):
        assert len(find("rossi", 10)) == 5
