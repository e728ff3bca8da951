"""More rows than a handful, so that on PostgreSQL they go by COPY."""

from datetime import date
from decimal import Decimal

import pytest
from django.db import IntegrityError, transaction

from billing.models import Invoice, Movement, Statement, Suggestion
from common.db import bulk
from common.models import Counter, Document
from contracts.models import Contract, Customer
from tests.story import make_contract

pytestmark = pytest.mark.django_db

DAY = date(2026, 2, 2)
MANY = range(bulk.HANDFUL + 1)
AWKWARD = "tab\t line\n\r back\\slash \\N \\. 'è' \"€\" %s"


def statement():
    return Statement(file_name="a.xml", source="camt", closed_on=DAY, imported_on=DAY)


def movements(**fields):
    parent = statement()
    rows = [Movement(statement=parent, booked_on=DAY, amount=Decimal(n), **fields) for n in MANY]
    parent.save()
    return rows


def customers():
    return [Customer(code=f"C{n}", name="Niccolò", kind="household", tax_code="X") for n in MANY]


def test_rows_get_ids_in_order_and_keep_their_values():
    rows = bulk.insert(iter(movements(text=AWKWARD, state=Movement.State.SET_ASIDE)))

    stored = Movement.objects.order_by("pk").values_list("pk", "amount", "text", "iban", "state", "repeats")
    assert list(stored) == [(rows[n].pk, n, AWKWARD, "", "set_aside", None) for n in MANY]
    assert not rows[0]._state.adding
    assert Movement.objects.create(statement=rows[0].statement, booked_on=DAY, amount=1).pk > rows[-1].pk


def test_a_parent_stored_just_before_is_picked_up_and_kept(django_assert_num_queries):
    customer, parents = make_contract().customer, movements()
    rows = [Suggestion(movement=each, customer=customer, score=7, clues=[AWKWARD, None]) for each in parents]
    bulk.insert(parents)
    bulk.insert(rows)

    stored = Suggestion.objects.values_list("movement", "score", "clues")
    assert list(stored) == [(each.pk, 7, [AWKWARD, None]) for each in parents]
    with django_assert_num_queries(0):
        assert rows[0].movement is parents[0]


@pytest.mark.parametrize("count", [1, len(MANY)])
def test_plain_values_are_stored_in_order(count):
    customer, parents = make_contract().customer, bulk.insert(movements())[:count]
    names = ("movement_id", "customer_id", "score", "clues")
    bulk.insert_values(Suggestion, names, ((each.pk, customer.pk, 7, (AWKWARD,)) for each in parents))

    stored = Suggestion.objects.values_list("movement", "invoice", "score", "clues")
    assert list(stored) == [(each.pk, None, 7, [AWKWARD]) for each in parents]


def test_an_unsaved_parent_is_refused():
    with pytest.raises(ValueError, match="unsaved related object"):
        bulk.insert(movements(repeats=Movement()))


def test_the_time_of_storing_is_filled_in():
    rows = bulk.insert(Document(name="a", size=n) for n in MANY)
    assert Document.objects.get(pk=rows[0].pk).stored_at == rows[0].stored_at


def test_a_row_keeps_a_key_of_its_own():
    bulk.insert(Counter(series=f"S{n}", last=n) for n in MANY)
    assert Counter.objects.get(series="S7").last == 7


def test_a_fraction_of_a_cent_is_refused():
    rows = movements()
    rows[-1].amount = Decimal("0.001")
    with pytest.raises(ValueError, match="whole number of cents"):
        bulk.insert(rows)


def test_a_broken_constraint_stores_nothing():
    sums = {"total": 1, "unpaid": 1, "unpaid_tv_licence": 0, "unpaid_extras": 0}
    common = {"contract": make_contract(), "issued_on": DAY, "due_on": DAY, **sums}
    with pytest.raises(IntegrityError), transaction.atomic():
        bulk.insert(Invoice(number=f"F{n}", **common) for n in [*MANY, 0])
    assert not Invoice.objects.exists()


def test_triggers_still_guard():
    first = make_contract()
    same = {"customer": first.customer, "point": first.point, "terms": first.terms, "starts_on": DAY}
    with pytest.raises(IntegrityError, match="never overlap"), transaction.atomic():
        bulk.insert(Contract(**same) for _ in MANY)

    rows = bulk.insert(movements())
    rows[-1].text = "changed"
    with pytest.raises(IntegrityError, match="never change"), transaction.atomic():
        bulk.save_all(rows, ["text"])


def test_searchable_rows_are_folded():
    rows = bulk.insert(customers())
    assert Customer.objects.containing(["niccolo"]).count() == len(MANY)

    rows[0].name = "Zoë"
    bulk.save_all(rows, ["name"])
    assert Customer.objects.containing(["zoe"]).get() == rows[0]


def test_only_the_named_fields_are_saved():
    rows = bulk.insert(movements())
    for note in ("first", AWKWARD):
        for n, row in enumerate(rows):
            row.note, row.state = f"{note}{n}", Movement.State.MATCHED
        bulk.save_all(rows, ["note"])

    stored = Movement.objects.order_by("pk").values_list("note", "state")
    assert list(stored) == [(f"{AWKWARD}{n}", "open") for n in MANY]


def test_saving_adds_a_row_that_is_not_there():
    rows = bulk.insert(Counter(series=f"S{n}") for n in MANY)
    Counter.objects.filter(series="S0").delete()
    bulk.save_all(rows, ["last"])
    bulk.save_all([*rows, Counter(series="new")], ["last"])
    assert Counter.objects.count() == len(MANY) + 1
