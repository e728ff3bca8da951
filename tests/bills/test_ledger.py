"""What debits, payments and their reversal do with our own bills."""

from decimal import Decimal

import pytest

from billing.models import Debit, Payment
from billing.services.bank import debits
from billing.services.bills import issuing
from billing.services.receivables import checks, ledger
from common.errors import Refusal
from tests.bank import sign_mandate, unpaid
from tests.billed import Billed
from tests.story import day

pytestmark = pytest.mark.django_db

TODAY = day("2026-02-05")


def pay(home, amount, **more):
    payment = Payment(
        **{"reference": "P"} | more, customer=home.contract.customer, paid_on=TODAY, amount=Decimal(amount)
    )
    ledger.record_payment(payment, TODAY)
    return payment


def test_a_bill_that_announced_no_debit_is_not_collected():
    home = Billed(yearly_use=2000)
    bill = home.bill("2026-01")
    sign_mandate(home)

    assert not debits.collectable(bill.invoice.due_on, "CORE").exists()


def test_a_debit_is_never_more_than_its_bill_announced():
    home = Billed(yearly_use=2000)
    sign_mandate(home)
    credit = pay(home, 15)
    bill = home.bill("2026-01")
    ledger.reverse_payment(credit, "errore", TODAY)
    due_on = bill.invoice.due_on
    debits.present(debits.collectable(due_on, "CORE"), due_on, "cbi", "CORE", TODAY)

    assert Debit.objects.get().amount == bill.to_pay - 15


def test_when_a_cancelled_bills_payment_comes_back_it_is_the_new_bill_that_is_owed():
    home = Billed(yearly_use=2000)
    wrong = home.bill("2026-01")
    payment = pay(home, wrong.to_pay, invoice=wrong.invoice)
    issuing.cancel(wrong, "errore", TODAY)
    again = home.bill("2026-01")
    ledger.reverse_payment(payment, "insoluto", TODAY)

    assert unpaid(wrong.invoice, again.invoice) == ["0.00", str(again.to_pay)]
    assert list(checks.findings()) == []


def test_a_credit_note_is_not_reversed_like_a_payment():
    note = issuing.cancel(Billed(yearly_use=2000).bill("2026-01"), "errore", TODAY)
    with pytest.raises(Refusal, match="issued bill or credit note"):
        ledger.reverse_payment(note.credit, "errore", TODAY)


def test_an_imported_credit_note_with_one_of_our_numbers_is_named():
    home = Billed(yearly_use=2000)
    bill = home.bill("2026-01")
    pay(home, 5, reference="NC-2026-000001")
    with pytest.raises(Refusal, match="NC-2026-000001"):
        issuing.cancel(bill, "errore", TODAY)


def test_a_change_of_customer_with_no_reading_loses_no_consumption():
    leaver = Billed(yearly_use=1000, ends_on=day("2026-01-10"))
    newcomer = Billed(yearly_use=1000, starts="2026-01-11")
    newcomer.change(point=leaver.contract.point)
    leaver.read("2025-11-30", 0), leaver.read("2025-12-31", 100), leaver.read("2026-01-31", 410)
    leaver.bill("2026-01")

    assert [each.latest.content.consumption for each in (leaver, newcomer)] == [100, 210]
    assert [past.total for past in newcomer.latest.content.history] == [210]
