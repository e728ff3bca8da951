from datetime import timedelta
from decimal import Decimal
from itertools import count

import pytest

from backoffice.reports.accounts import Journal
from backoffice.reports.receivables import Ageing, Debtors, Dso, UnpaidRatio, debtors
from backoffice.reports.shared.ledger import Ledger
from billing.models import Adjustment, Invoice, Movement, Payment, SecurityRequest
from billing.rules.matching import Portion
from billing.services.bank import reconciliation
from billing.services.deposits import drawing
from billing.services.receivables import adjustments, ledger, plans
from common.errors import Refusal
from contracts.models import Customer
from tests.bank import THREE_MONTHS, camt, credit, write_off
from tests.files import load
from tests.reports.figures import check_rows_add_up, headlines, lines, numbers, on, over, queries, values
from tests.story import Story, day

pytestmark = pytest.mark.django_db

_serial = count(1)


def post_credit(story, amount, kind="credit_note", invoice=None, paid_on=None):
    payment = Payment(
        reference=f"N-{next(_serial)}",
        kind=kind,
        customer=story.contract.customer,
        invoice=invoice,
        paid_on=day(paid_on) or story.today,
        amount=Decimal(amount),
    )
    ledger.post_payments([payment], story.today)
    return payment


def return_deposit(story, amount):
    whose = {
        "customer": story.contract.customer,
        "contract": story.contract,
        "credit": post_credit(story, amount),
    }
    SecurityRequest.objects.create(
        number="DEP-0",
        purpose="return",
        state="returned",
        opened_on=story.today,
        closed_on=story.today,
        **whose,
    )


def ask_deposit(story, amount):
    dates = {"issued_on": story.today, "due_on": story.today + timedelta(20)}
    invoice = Invoice(
        number="DEP-1", contract=story.contract, total=Decimal(amount), is_deposit=True, **dates
    )
    ledger.post_invoices([invoice], story.today)
    return invoice


def approve(story, proposal):
    adjustments.propose(proposal)
    adjustments.decide(proposal, approved=True, today=story.today, author=proposal.proposer)


def refund(story, payment, amount, user):
    subject = {"kind": "refund", "customer": payment.customer, "payment": payment}
    approve(story, Adjustment(**subject, amount=Decimal(amount), proposed_on=story.today, proposer=user))


def business():
    story = Story()
    Customer.objects.filter(pk=story.contract.customer_id).update(kind="business")
    return story


def standing(as_of):
    """Open invoices, credit and net balance, once the rows and the ledger's own sum agree with them."""
    report = on(Ageing, as_of)
    found = [row[-1] for row in lines(report.build().tables[1]).values()]
    check_rows_add_up(report)
    assert found[-1] == Ledger(report.query, day(as_of)).net_balance()
    assert found[-1] == headlines(over(Dso, as_of, as_of).build())["Net balance"]
    return found


def test_each_band_takes_its_first_and_its_last_day():
    story = Story()
    for position, late in enumerate([-1, 0, 1, 30, 31, 60, 61, 90, 91, 180, 181, 365, 366]):
        story.bill(2**position, story.today - timedelta(late))
    report = on(Ageing, story.today)

    assert {band: (row[4], row[6]) for band, row in lines(report.build().tables[0]).items()} == {
        "Not yet due": (1 + 2, 2),
        "1–30 days": (4 + 8, 2),
        "31–60 days": (16 + 32, 2),
        "61–90 days": (64 + 128, 2),
        "91–180 days": (256 + 512, 2),
        "181–365 days": (1024 + 2048, 2),
        "Over a year": (4096, 1),
        "total": (8191, 13),
    }
    assert list(headlines(report.build()).values()) == numbers("8191 8188 7936 0 8191")
    assert check_rows_add_up(report)


def test_a_payment_and_its_reversal_each_count_from_their_own_day():
    story = Story()
    story.bill("100")
    payment = story.on("2026-02-10").pay("130")
    story.on("2026-02-20").reverse(payment)

    assert standing("2026-01-01") == [0, 0, 0]
    assert standing("2026-01-02") == standing("2026-02-09") == standing("2026-02-20") == [100, 0, 100]
    assert standing("2026-02-10") == standing("2026-02-19") == [0, -30, -30]


def test_a_payment_recorded_late_is_a_credit_until_it_was_recorded():
    story = Story()
    story.bill("100")
    post_credit(story.on("2026-02-10"), "100", "money", paid_on="2026-02-05")

    assert [standing(f"2026-02-{n:02}") for n in (4, 5, 10)] == [[100, 0, 100], [100, -100, 0], [0, 0, 0]]
    before, (between,), after = (on(Ageing, f"2026-02-{n:02}").build().warnings for n in (4, 5, 10))
    assert (before, after, "100,00" in between) == ([], [], True)


def test_a_refund_uses_up_a_credit_and_a_write_off_and_a_credit_note_lower_the_debt(user_with):
    story, user = Story(), user_with("manager")
    payment = story.pay("50")
    refund(story.on("2026-02-03"), payment, "30", user)
    invoice = story.on("2026-02-04").bill("100", "2026-02-24")
    post_credit(story.on("2026-02-05"), "15", invoice=invoice)
    approve(story.on("2026-02-06"), write_off(invoice, "25", story.today, user))
    ledger.take_back([(payment, "insoluto")], day("2026-02-07"))

    assert [standing(f"2026-02-0{n}")[-1] for n in range(2, 8)] == [-50, -20, 80, 65, 40, 60]


def test_a_credit_does_not_pay_an_invoice_before_its_issue():
    story = Story()
    story.pay("40")
    story.bill("100", "2026-03-01")  # issued on 9 February
    assert (standing("2026-02-08"), standing("2026-02-09")) == ([0, -40, -40], [60, 0, 60])


def test_a_restored_payment_is_never_counted_beside_the_one_it_replaces():
    story = Story()
    story.bill("100")
    payment = story.pay("100")
    story.on("2026-02-10").reverse(payment)
    ledger.restore_payment(payment, story.today)

    assert standing("2026-02-09") == standing("2026-02-10") == [0, 0, 0]
    assert on(Ageing, "2026-02-09").build().warnings == []


def test_a_bank_credit_that_is_assigned_again_is_counted_once(user_with):
    first, second, user = Story().contract.customer_id, Story().contract.customer_id, user_with("manager")
    load("statements", camt(credit("100", "bolletta")), day("2026-02-02"))
    split = [Portion(first, None, Decimal(60)), Portion(second, None, Decimal(40))]
    reconciliation.assign(Movement.objects.get(), split, day("2026-02-02"), user)
    for today in map(day, ("2026-02-10", "2026-02-20")):
        reconciliation.undo(Movement.objects.get(), "errore", today, user)
        reconciliation.assign(Movement.objects.get(), split, today, user)

    for today in ("2026-02-09", "2026-02-10", "2026-02-19", "2026-02-20"):
        customers = lines(over(Journal, "2026-02-01", today).build().tables[1])["1100"]
        assert standing(today)[-1] == customers[-1] == -100


def test_an_invoice_in_a_plan_keeps_its_age_and_is_shown_apart_while_the_plan_runs():
    story = Story()
    plan = plans.create(
        story.contract, [story.bill("90")], today=day("2026-02-05"), author=None, **THREE_MONTHS
    )
    plans.cancel(plan, day("2026-02-15"))

    found = [headlines(on(Ageing, f"2026-02-{n:02}").build()) for n in (4, 5, 14, 15)]
    assert [each["Overdue, in an instalment plan"] for each in found] == [0, 90, 90, 0]
    assert {each["Total overdue"] for each in found} == {90}
    assert check_rows_add_up(on(Ageing, "2026-02-05"))


def test_kinds_of_customer_have_their_columns_and_a_contracts_filter_leaves_credit_out():
    Story(gas=True).bill("70"), business().bill("200"), business().pay("5")

    whole = on(Ageing, "2026-02-02").build()
    assert lines(whole.tables[1])["total"] == numbers("70 0 195 0 265")
    firms = on(Ageing, "2026-02-02", customer_kind="business").build()
    assert (lines(firms.tables[1])["total"], firms.warnings) == ([195, 195], [])
    gas = on(Ageing, "2026-02-02", commodity="gas").build()
    assert (headlines(gas)["Open invoices"], len(gas.tables), len(gas.warnings)) == (70, 1, 1)


def test_dso_sets_the_balance_against_three_months_of_billing_without_deposits():
    story = Story("2026-01-02")
    story.bill("300", "2026-01-22")
    story.on("2026-01-31").pay("300")
    story.on("2026-02-02").bill("320", "2026-02-22")
    post_credit(story, "30")
    deposit = ask_deposit(story.on("2026-03-02"), "50")
    post_credit(story.on("2026-04-01"), "50", invoice=deposit)
    report = over(Dso, "2025-12-01", "2026-05-31", "2026-04-10")

    assert lines(report.build().tables[0]) == {
        "2025-12-01": numbers("0 0 92 -"),
        "2026-01-01": numbers("0 300 92 0"),
        "2026-02-01": numbers("290 590 90 44.2"),
        "2026-03-01": numbers("340 590 90 51.9"),
        "2026-04-01": numbers("290 290 69 69"),
    }
    assert check_rows_add_up(report)


def test_a_months_billing_is_split_by_what_became_of_it(user_with):
    story = Story(deposit=30)
    invoice = story.bill("400")
    story.bill("100", "2026-02-10")  # issued on 21 January
    story.pay("150", invoice)
    post_credit(story, "40", invoice=invoice)
    return_deposit(story, "20")
    drawing.draw(story.contract, "deposit", Decimal(30), story.today)
    approve(story, write_off(invoice, "10", story.today, user_with("manager")))
    ask_deposit(story, "50")
    story.on("2026-02-12").pay("150", invoice)

    def january(as_of):
        report = over(UnpaidRatio, "2026-01-01", "2026-02-28", as_of)
        check_rows_add_up(report)
        found = lines(report.build().tables[0])
        assert found["2026-02-01"] == numbers("0 0 0 0 0 0 0 -")
        return found["2026-01-01"]

    assert january("2026-02-10") == numbers("500 40 150 50 10 100 150 44.4")  # 160 of 360
    assert january("2026-02-11") == numbers("500 40 150 50 10 0 250 56.5")  # 260 of 460
    assert january("2026-02-12") == numbers("500 40 300 50 10 0 100 23.9")


def test_a_period_that_starts_within_a_month_leaves_out_its_earlier_invoices():
    story = Story()
    story.bill("100"), story.bill("30", "2026-01-23")
    report = over(UnpaidRatio, "2026-01-03", "2026-01-31")
    assert (headlines(report.build())["Billed"], bool(check_rows_add_up(report))) == (30, True)


def test_debtors_are_ranked_by_what_is_overdue_over_all_their_contracts(monkeypatch):
    monkeypatch.setattr(debtors, "LISTED", 2)
    small, large, middling, punctual, generous = (Story() for _ in range(5))
    small.bill("10"), middling.bill("100"), punctual.bill("900", "2026-02-02"), generous.pay("7")
    large.bill("60", "2025-11-03"), large.bill("5", "2026-02-20")
    Story(gas=True, customer=large.contract.customer).bill("60")
    report = on(Debtors, "2026-02-02")
    result = report.build()

    assert [(name, row[1:]) for name, row in lines(result.tables[0]).items()] == [
        (large.contract.customer.name, ["2025-11-03", 120, 60, 5, 0, 125]),
        (middling.contract.customer.name, ["2026-01-22", 100, 0, 0, 0, 100]),
        ("All other customers", [None, 10, 0, 900, -7, 903]),
        ("total", [None, 230, 60, 905, -7, 1128]),
    ]
    assert list(headlines(result).values()) == numbers("230 220 95.7")
    assert check_rows_add_up(report)


def test_a_row_leads_to_its_invoice_and_its_customer():
    story = Story()
    invoice, customer = story.bill("100"), story.contract.customer
    story.pay("40")
    (row,) = on(Ageing, story.today).rows({"what": "1-30"}).rows

    assert values(row) == [invoice.number, customer.name, "2026-01-02", "2026-01-22", 11, 100, 60]
    assert row[0].url == f"/admin/billing/invoice/{invoice.pk}/change/"
    assert row[1].url == f"/admin/contracts/customer/{customer.pk}/change/"


@pytest.mark.parametrize(("report", "expected"), [(Ageing, 6), (Debtors, 8), (Dso, 7), (UnpaidRatio, 4)])
def test_more_customers_take_no_more_queries(report, expected):
    for customers in (1, 3):
        for story in (Story() for _ in range(customers)):
            story.bill("100"), story.pay("30"), story.reverse(story.pay("5"))
        asked = over(report, "2026-01-01", "2026-02-02")
        assert queries(asked) == expected
    assert asked.weight() >= 8


@pytest.mark.parametrize(
    ("report", "pick"),
    [
        (Ageing, {}),
        (Ageing, {"what": "1-31"}),
        (Ageing, {"what": "open", "who": "king"}),
        (Debtors, {"what": "planned"}),
        (Debtors, {"what": "net", "debtor": "²"}),
        (Debtors, {"what": "net", "debtor": "9" * 30}),
        (Debtors, {"what": "net", "debtor": "999999"}),
        (Dso, {"what": "net"}),
        (Dso, {"what": "net", "month": "2026-03"}),
        (UnpaidRatio, {"what": "paid", "month": "2026-13"}),
        (UnpaidRatio, {"what": "paid", "month": "2025-12"}),
    ],
)
def test_a_bad_pick_is_refused(report, pick):
    with pytest.raises(Refusal, match="no such figure"):
        over(report, "2026-01-01", "2026-03-31", "2026-02-02").rows(pick)
