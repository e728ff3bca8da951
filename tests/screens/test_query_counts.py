"""The pages that people open all day make a set number of queries, however many rows there are."""

from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from billing.models import Invoice, Reading
from billing.services.receivables import ledger
from common.admin import paging
from dunning.services import handover
from tests.story import Story, day

CUSTOMERS, CONTRACTS = "/admin/contracts/customer/", "/admin/contracts/contract/"
INVOICES, PAYMENTS = "/admin/billing/invoice/", "/admin/billing/payment/"
QUEUE, LETTERS, READINGS = "/admin/dunning/case/", "/admin/dunning/letter/", "/admin/billing/reading/"

MOST_QUERIES = {
    "operator": {
        "/admin/": 16,
        "/admin/search/?q=prova": 11,
        "/admin/search/?q=prova&suggest=1": 10,
        CUSTOMERS + "{customer}/change/": 61,
        CUSTOMERS: 9,
        CUSTOMERS + "?q=prova": 10,
        CONTRACTS: 9,
        CONTRACTS + "?q=prova": 11,
        READINGS: 8,
        READINGS + "?q=prova": 10,
    },
    "credit": {
        "/admin/": 43,
        QUEUE: 12,
        QUEUE + "?q=prova": 14,
        QUEUE + "{case}/change/": 46,
        INVOICES: 8,
        INVOICES + "?standing=overdue&q=prova": 10,
        PAYMENTS: 8,
        PAYMENTS + "?q=prova": 10,
        LETTERS: 8,
        LETTERS + "?q=prova": 10,
    },
    "manager": {"/admin/": 63},
    "administrator": {"/admin/": 55},
}


@pytest.fixture(autouse=True)
def today(db, set_today):
    set_today("2026-02-02")


def add_rows(story, read_on):
    story.pay("10", story.bill())
    Reading.objects.create(
        point=story.contract.point, read_on=day(read_on), kind="actual", f0=1, recorded_on=story.today
    )
    return story


def test_each_pages_queries_are_few_and_do_not_grow_with_the_rows(as_role):
    story = add_rows(Story(), "2026-01-01")
    add_rows(Story(), "2026-01-01").run()
    handover.hand_over_letters(story.today, None)  # or the first page would still show its first steps
    ids = {"customer": story.contract.customer_id, "case": story.case.pk}

    def counts():
        found = {}
        for role, paths in MOST_QUERIES.items():
            client = as_role(role)
            if role == "manager":
                client.get("/admin/")  # the first visit of the hour works out the key figures
            for path in paths:
                with CaptureQueriesContext(connection) as made:
                    assert client.get(path.format(**ids)).status_code == 200
                found[role, path] = len(made)
        return found

    few = counts()
    for read_on in ("2026-01-10", "2026-01-20", "2026-01-30"):
        add_rows(story, read_on), add_rows(Story(), read_on)
    story.run()

    assert counts() == few
    assert {(role, path): n for (role, path), n in few.items() if n > MOST_QUERIES[role][path]} == {}


def test_a_long_list_counts_only_some_way_ahead_and_every_page_can_be_reached(as_role, monkeypatch):
    monkeypatch.setattr(paging, "COUNTED_AHEAD", 4)
    monkeypatch.setattr("billing.admin.invoices.InvoiceAdmin.list_per_page", 2)
    story, client = Story(), as_role("credit")
    invoices = [story.bill() for _ in range(7)][::-1]

    for page, footer in enumerate(["over 4", "over 6", "– 7", "– 7"]):
        shown = client.get(INVOICES, {"p": page + 1})
        assert list(shown.context["cl"].result_list) == invoices[2 * page : 2 * page + 2]
        assert f"{footer} invoices" in " ".join(shown.text.split())
        assert " results (" not in shown.text
    assert "1 result (" in client.get(INVOICES, {"q": invoices[0].number}).text
    assert client.get(INVOICES, {"p": "9" * 30}).status_code == 302


def test_a_list_is_searched_by_a_whole_code_then_by_name_then_by_any_part(as_role):
    nicolo, other, client = Story(), Story(), as_role("credit")
    nicolo.change(nicolo.contract.customer, name="Nicolò D'Alò")
    for story, number in ((nicolo, "FT/1"), (other, "FT/12")):
        days = {"issued_on": story.today, "due_on": story.today}
        ledger.post_invoices(
            [Invoice(number=number, contract=story.contract, total=Decimal(9), **days)], story.today
        )

    def found(query):
        return sorted(map(str, client.get(INVOICES, {"q": query}).context["cl"].result_list))

    assert found("ft/1") == found(nicolo.contract.customer.code) == found("d'alo nicolo") == ["FT/1"]
    assert found(other.contract.point.code) == found("/12") == found("prova ft/1") == ["FT/12"]
    assert found("T/1") == found("ft") == ["FT/1", "FT/12"]
    assert found("nessuno") == []
