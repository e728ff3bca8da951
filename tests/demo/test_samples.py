"""The sample files give what their README says."""

from datetime import date
from decimal import Decimal
from io import StringIO
from pathlib import Path

import pytest
from django.core.management import call_command

from backoffice.demo import move_clock
from billing.models import Invoice, Movement, Statement
from billing.services.bank import debits
from common import clock
from dunning.models import Case, DeliveryResult, Letter
from dunning.services.letters import deliveries
from dunning.services.timeline import runs

SAMPLES = Path(__file__).parents[2] / "samples"
TODAY = date(2026, 2, 2)


def load(kind, name):
    call_command("import_data", kind, SAMPLES / f"{name}.csv", stdout=StringIO(), stderr=StringIO())


@pytest.fixture(autouse=True)
def portfolio(db):
    clock.move_to(TODAY)
    for kind, name in {"supplies": "forniture", "invoices": "fatture", "payments": "incassi"}.items():
        load(kind, name)


def test_five_notices_and_what_follows():
    runs.run_here(TODAY)
    for letter in Letter.objects.filter(kind=Letter.Kind.NOTICE):
        deliveries.record_delivery(letter, deliveries.Report(TODAY, DeliveryResult.DELIVERED, TODAY), TODAY)
    assert {
        case.contract.customer.code: (case.next_step, case.next_step_on) for case in Case.objects.all()
    } == {
        "C000001": ("suspension_request", date(2026, 3, 2)),
        "C000002": ("suspension_request", date(2026, 3, 16)),
        "C000003": ("suspension_request", date(2026, 3, 16)),
        "C000004": ("termination", date(2026, 3, 16)),
        "C000005": ("suspension_request", None),
    }


def test_the_statement_has_a_sure_credit_a_doubtful_one_and_a_charge():
    load("statements", "estratto-conto")
    sure, doubtful, charge = Movement.objects.order_by("booked_on")
    assert (sure.state, doubtful.state, charge.state) == ("matched", "open", "outgoing")
    assert not Invoice.objects.get(number="2026/0001").unpaid
    assert [each.customer.code for each in doubtful.suggestions.all()] == ["C000004"]


def test_empty_statements_follow_it_and_the_doubt_is_left_to_the_user():
    load("statements", "estratto-conto")
    move_clock(14, None)
    assert Statement.objects.latest("closed_on").closed_on == date(2026, 2, 16)
    assert Movement.objects.count() == 3
    assert Movement.objects.filter(state="open").count() == 1


@pytest.mark.parametrize(("scheme", "amount"), [("CORE", "71.40"), ("B2B", "8950.00")])
def test_the_mandates_give_a_batch_each(scheme, amount):
    load("mandates", "mandati")
    day = date(2026, 2, 5)
    assert debits.present(debits.collectable(day, scheme), day, "cbi", scheme, TODAY).amount == Decimal(
        amount
    )
