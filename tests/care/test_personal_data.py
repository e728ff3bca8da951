import json
import zipfile
from io import BytesIO

import pytest
from django.apps import apps
from django.contrib import admin
from django.core.files.storage import default_storage
from django.db import IntegrityError, transaction
from django.urls import reverse

from backoffice.privacy import erasure, inventory, retention
from billing.models import Bill, Invoice
from billing.services.bolletta import rendering
from billing.services.receivables import items
from common.errors import Refusal
from common.models import Document
from contracts.models import Contract, Customer, Matter
from contracts.services import care, care_letters
from dunning.services import audit, desk
from tests.bank import IBAN, camt, credit, sign_mandate
from tests.billed import Billed, stretch_tariffs
from tests.files import load
from tests.screens.office import furnish
from tests.story import Story, day, make_contract

pytestmark = pytest.mark.django_db

NAME, EMAIL, TAX_CODE, STREET = (
    "Zelinda Inventata",
    "zelinda@posta.example",
    "NVNZND70A41F205K",
    "Vicolo Unico 7",
)


def everything_stored():
    return "\n".join(str(row) for table in apps.get_models() for row in table._base_manager.values_list())


def left_on(last_day, **contract):
    story = Story(**contract)
    story.change(story.contract, ends_on=day(last_day))
    return story


@pytest.fixture
def former(user_with):
    """She was billed here, had a notice, paid by transfer on 9 March 2026, and left."""
    stretch_tariffs("2025-12-01")
    home = Billed(yearly_use=2000, starts="2025-12-01")
    story = Story()
    story.contract = home.contract
    story.change(
        story.contract.customer, name=NAME, email=EMAIL, tax_code=TAX_CODE, street=STREET, disability=True
    )
    story.change(story.contract.point, street=STREET)
    story.change(story.contract, ends_on=day("2025-12-31"))
    home.read("2025-11-30", 0), home.read("2025-12-31", 200)
    story.pdf = rendering.document_of(home.bill("2025-12"))
    story.on("2026-02-09").run().deliver()
    desk.add_note(story.case, f"Sentita {NAME}", story.today, user_with("credit"))
    sign_mandate(story)
    owed = Invoice.objects.get(contract=story.contract)
    load(
        "statements",
        camt(credit(owed.unpaid, owed.number, on="2026-03-09", name=NAME, iban=IBAN)),
        day("2026-03-09"),
    )
    care.add_note(story.contract.customer, "call", f"Chiama {NAME}", story.today, None)
    care.attach(story.contract, f"Carta di {NAME}", (f"{NAME}.pdf", b"%PDF carta"), story.today, None)
    care_letters.issue(care_letters.Draft(story.contract, "base"), story.today)
    return story


def settled(story):
    for item in items.waiting().filter(contract=story.contract):
        items.waive(item, f"per {NAME}", day("2026-03-09"), None)
    return story.contract.customer


def test_the_copy_has_her_data_and_documents_and_nobody_elses(former, as_role):
    other = Story().notified().contract.customer
    customer = former.contract.customer
    response = as_role("manager").post(reverse("admin:contracts_customer_copy", args=[customer.pk]))

    files = zipfile.ZipFile(BytesIO(response.getvalue()))
    data, page = json.loads(files.read("dati.json")), files.read("dati.html").decode()
    assert data["contracts.Customer"][0]["tax_code"] == TAX_CODE
    assert [each["f0"] for each in data["billing.Reading"]] == ["200.000"]
    assert {"billing.Bill", "billing.Payment", "billing.Movement", "dunning.Letter"} <= set(data)
    assert [
        text for text in (EMAIL, STREET, IBAN, f"Chiama {NAME}", "Codice fiscale") if text not in page
    ] == []
    assert other.code not in page + str(data)
    assert {b"%PDF carta", former.pdf.read()} <= {files.read(name) for name in files.namelist()}
    assert sum(name.endswith(".pdf") for name in files.namelist()) == 4  # with both letters, made just now
    assert "copia" in customer.care_events.last().text


def test_nothing_that_names_her_is_left_and_the_accounts_still_add_up(
    former, django_capture_on_commit_callbacks
):
    neighbour, billed = Story().notified(), Bill.objects.get().content.to_pay
    customer, code = settled(former), former.contract.point.code
    with django_capture_on_commit_callbacks(execute=True):
        erasure.anonymise(customer, day("2036-03-10"), None)

    # The point itself stays, for its next holder, with no tie to her.
    stored = everything_stored().replace(
        str(type(former.contract.point).objects.values_list().get(code=code)), ""
    )
    assert [text for text in (NAME, EMAIL, TAX_CODE, STREET, IBAN, code) if text in stored] == []
    assert not default_storage.exists(former.pdf.path)
    assert not Customer.objects.get(pk=customer.pk).disability
    assert Bill.objects.get().content.to_pay == billed
    assert audit.run(day("2036-03-10")).findings == []
    assert neighbour.contract.customer.name in str(neighbour.letters().get().content)


def test_her_pages_still_open_and_an_erased_document_says_so(former, as_role):
    customer = settled(former)
    erasure.anonymise(customer, day("2036-03-10"), None)
    client = as_role("manager")
    for page, pk in (
        ("contracts_customer", customer.pk),
        ("dunning_case", former.case.pk),
        ("billing_bill", Bill.objects.get().pk),
    ):
        assert "Cliente anonimizzato" in client.get(reverse(f"admin:{page}_change", args=[pk])).text
    with pytest.raises(Refusal, match="was erased"):
        Document.objects.get(pk=former.pdf.pk).read()


def test_frozen_rows_are_frozen_again_afterwards(former):
    erasure.anonymise(settled(former), day("2036-03-10"), None)
    with pytest.raises(IntegrityError), transaction.atomic():
        Bill.objects.update(number="X")


def test_the_ten_years_run_from_the_last_payment(former):
    customer = settled(former)
    assert not retention.past_retention(day("2036-03-09")).exists()
    with pytest.raises(Refusal, match="from 10/03/2036"):
        erasure.anonymise(customer, day("2036-03-09"), None)
    assert list(retention.past_retention(day("2036-03-10"))) == [customer]
    assert Customer.objects.get(pk=customer.pk).name == NAME


def test_a_running_contract_a_debt_or_a_credit_stops_it():
    running, owing, owed = Story(), left_on("2026-01-31"), left_on("2026-01-31")
    owing.bill(), owed.pay(5)
    reasons = [
        list(retention.obstacles(each.contract.customer, day("2040-01-01")))
        for each in (running, owing, owed)
    ]
    assert reasons == [
        ["A contract has not ended."],
        ["An invoice is unpaid. Write it off first."],
        ["The customer has a credit. Refund it first."],
    ]


def test_the_next_holder_keeps_the_point_and_its_protection():
    story, newcomer = left_on("2025-12-31"), make_contract().customer
    point = story.contract.point
    story.change(point, disconnectable=False, protection="life_support")
    Contract.objects.create(
        customer=newcomer, point=point, terms=story.contract.terms, starts_on=day("2026-01-01")
    )
    erasure.anonymise(story.contract.customer, day("2036-01-01"), None)

    point.refresh_from_db()
    assert (point.protection, point.contracts.get().customer) == ("life_support", newcomer)


def test_the_screen_asks_for_the_code_and_does_it_once(as_role, set_today):
    customer, client = left_on("2025-12-31").contract.customer, as_role("manager")
    url = reverse("admin:contracts_customer_anonymise", args=[customer.pk])
    set_today("2035-12-31")
    assert "from 01/01/2036" in client.get(url).text
    set_today("2036-01-01")
    assert customer.name in client.get(reverse("admin:contracts_customer_retention")).text
    assert "not the customer" in client.post(url, {"code": "X"}).text
    assert client.post(url, {"code": customer.code}).status_code == 302
    assert "was anonymised on 01/01/2036" in client.post(url, {"code": customer.code}).text


def test_every_table_that_can_point_to_a_customers_row_is_followed():
    followed = set(inventory.own_rows(make_contract().customer))
    missed = [
        table._meta.label
        for table in inventory.tables()
        if table not in followed and any(key.related_model in followed for key in table._meta.concrete_fields)
    ]
    assert missed == ["backoffice.ReportMail"]  # its messages go to the staff
    assert all(
        apps.get_model(name.rpartition(".")[0])._meta.get_field(name.rpartition(".")[2])
        for name in erasure.KEPT
    )


def test_every_kind_of_record_still_opens_once_its_customer_is_anonymised(
    as_role, user_with, set_today, monkeypatch
):
    today = furnish(user_with("credit"))
    set_today(today)
    monkeypatch.setattr(retention, "obstacles", lambda customer, today: [])
    names = set(Customer.objects.values_list("name", flat=True))
    client = as_role("manager")
    for customer in Customer.objects.all():
        erasure.anonymise(customer, today, None)

    stored = "\n".join(
        str(row) for table in inventory.own_rows(customer) for row in table._base_manager.values_list()
    )
    assert [name for name in names if name in stored] == []
    for table in (Customer, *Matter.__subclasses__()):
        for pk in table.objects.values_list("pk", flat=True):
            assert client.get(admin.site.get_model_admin(table).url("change", pk)).status_code == 200
