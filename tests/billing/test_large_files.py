"""Files of more rows than a handful, which PostgreSQL stores by COPY."""

import pytest

from billing.models import Allocation, Invoice, Link, Movement, Payment, Statement
from billing.services.receivables import checks
from common.db.bulk import HANDFUL
from common.errors import Refusal
from common.importing import Importer
from tests.bank import camt, credit
from tests.files import faults, load
from tests.story import make_contract

pytestmark = pytest.mark.django_db

COUNT = HANDFUL + 10
NUMBERS = [f"FT-2026-{1000 + n}" for n in range(COUNT)]
STATEMENT = camt(*(credit(f"{10 + n}.00", f"fattura {number}") for n, number in enumerate(NUMBERS)))


@pytest.fixture
def invoices():
    point = make_contract().point.code
    lines = [f"{number};{point};02/01/2026;22/02/2026;{10 + n},00\n" for n, number in enumerate(NUMBERS)]
    return "numero;pod_pdr;data_emissione;data_scadenza;importo\n" + "".join(lines)


def test_each_line_pays_its_own_invoice(invoices):
    assert load("invoices", invoices).created == COUNT
    assert load("statements", STATEMENT).created == COUNT

    paid = Link.objects.filter(movement__state="matched", payment__allocations__invoice__unpaid=0)
    pairs = paid.order_by("pk").values_list("movement__text", "payment__allocations__invoice__number")
    assert list(pairs) == [(f"fattura {number}", number) for number in NUMBERS]
    assert list(checks.findings()) == []


def test_a_bad_last_line_stores_nothing(invoices):
    report = load("invoices", f"{invoices}X;IT001E00000099;02/01/2026;22/01/2026;1,00\n")
    assert (faults(report), Invoice.objects.count()) == ([(COUNT + 2, "pod_pdr")], 0)


def test_a_failure_after_the_last_row_stores_nothing(invoices, monkeypatch):
    def no_room(*args):
        raise Refusal("no room")

    load("invoices", invoices)
    monkeypatch.setattr(Importer, "_keep", no_room)

    assert [problem.message for problem in load("statements", STATEMENT).problems] == ["no room"]
    assert [model.objects.count() for model in (Statement, Movement, Payment, Allocation)] == [0, 0, 0, 0]
    assert not Invoice.objects.filter(unpaid=0).exists()
