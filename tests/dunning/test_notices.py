from decimal import Decimal
from io import BytesIO

import pytest
from pypdf import PdfReader

from contracts.models import Seller
from dunning.services.letters.rendering import document_of
from tests.story import Story

pytestmark = pytest.mark.django_db

EMAIL, PEC = "casa@example.org", "casa@pec.example.org"


def issued(story):
    return [(letter.kind, str(letter.issued_on)) for letter in story.letters()]


def listed(letter):
    return [(line.invoice, line.unpaid) for line in letter.lines.order_by("pk")]


def test_the_reminder_goes_three_days_after_the_due_date_and_the_notice_on_a_working_day_after_ten():
    story = Story("2026-01-22", email=EMAIL)
    story.bill(due="2026-01-22")
    story.run(until="2026-02-03")
    assert issued(story) == [("reminder", "2026-01-25"), ("notice", "2026-02-02")]


def test_the_reminder_is_skipped_when_the_notice_is_already_due():
    story = Story(email=EMAIL)
    story.bill()
    assert issued(story.run()) == [("notice", "2026-02-02")]


def test_a_customer_with_no_email_gets_no_reminder(story):
    story.on("2026-01-26").bill()
    assert story.run().next == ("notice", "scheduled", "2026-02-02")
    assert issued(story) == []


@pytest.mark.parametrize(
    ("total", "parts", "notices"),
    [("9.99", {}, 0), ("10", {}, 1), ("95", {"tv_licence": 90}, 0), ("95", {"extras": 90}, 0)],
)
def test_a_notice_needs_ten_euros_of_supply(story, total, parts, notices):
    story.bill(total, **parts)
    assert story.run().letters().count() == notices


def test_small_invoices_add_up_to_a_notice(story):
    story.bill("6", due="2025-12-22")
    story.bill("6")
    assert story.run().letters().get().principal == 12


def test_one_letter_lists_each_overdue_invoice_with_its_own_rest(story):
    first, second = story.bill("100", due="2025-12-22"), story.bill("80")
    story.bill("70", due="2026-02-01")  # not yet two days overdue
    story.pay("30.50", first)
    letter = story.run().letters().get()
    assert listed(letter) == [(first, Decimal("69.50")), (second, 80)]
    assert [row["unpaid"] for row in letter.content["invoices"]] == ["69.50", "80.00"]
    assert letter.principal == Decimal("149.50")


def test_each_contract_of_a_customer_gets_its_own_notice(story):
    gas = Story(gas=True, customer=story.contract.customer)
    light_bill, gas_bill = story.bill(), gas.bill("50")
    story.run()
    assert listed(story.letters().get()) == [(light_bill, 100)]
    assert listed(gas.letters().get()) == [(gas_bill, 50)]


@pytest.mark.parametrize(
    ("contract", "channel"),
    [
        ({}, "registered"),
        ({"email": EMAIL}, "registered"),
        ({"pec": PEC}, "pec"),
        ({"pec": PEC, "disconnectable": False}, "pec"),
        ({"pec": PEC, "disconnectable": False, "terms": "extended"}, "registered"),
    ],
)
def test_a_notice_goes_by_pec_where_it_may(contract, channel):
    assert Story(**contract).notified().letters().get().channel == channel


def test_the_notice_states_what_the_regulation_asks(story):
    pdf = PdfReader(BytesIO(document_of(story.notified().letters().get()).read()))
    text = " ".join(" ".join(page.extract_text() for page in pdf.pages).split())
    wanted = [
        "15 giorni dalla notifica",
        "25 giorni dalla notifica",
        "15%",
        "IT51",
        "crediti@energia.example",
    ]
    wanted += ["30 €", "20 €", "CMOR", "prescrizione", "1454", story.invoice.number, "100,00"]
    assert [words for words in wanted if words not in text] == []


def test_no_letter_is_written_without_a_seller(story):
    Seller.objects.all().delete()
    story.bill()
    assert story.run().next == ("notice", "attention", "2026-02-02")
    assert issued(story) == []


def test_a_later_invoice_gets_a_notice_that_lists_the_old_one_too_and_moves_no_date(story):
    story.notified()
    later = story.bill("60", due="2026-02-10")
    story.on("2026-02-20").run().deliver()
    assert listed(story.letters().last()) == [(story.invoice, 100), (later, 60)]
    assert story.on("2026-03-02").run().request_rows.get().amount == 100


def test_a_later_invoice_waits_for_its_own_periods(story):
    story.notified()
    story.bill("60", due="2026-02-10")
    story.on("2026-02-20").run().deliver().pay("100", story.invoice)
    assert story.on("2026-03-17").run(until="2026-03-18").requests == [("suspension", "2026-03-18")]


def test_a_part_payment_before_the_notice_does_not_skip_it(story):
    story.pay("40", story.bill())
    story.on("2026-06-01").run()
    assert (issued(story), story.requests) == ([("notice", "2026-06-01")], [])


def test_a_customer_who_has_left_gets_a_notice_but_no_request(story):
    story.change(story.contract, ends_on=story.today.replace(month=1))
    story.notified().on("2026-06-01").run()
    assert (len(issued(story)), story.requests, story.why) == (1, [], ["customer_left"])


def test_a_notice_written_for_an_ended_supply_cannot_lead_to_a_suspension(story):
    story.change(story.contract, ends_on=story.today.replace(month=1))
    story.notified().change(story.contract, ends_on=None)
    story.on("2026-03-02").run()
    assert story.requests == []
    assert [letter.warns_of_suspension for letter in story.letters()] == [False, True]


def relapse(story, due, noticed_on):
    story.pay("100")
    story.bill(due=due)
    return story.on(noticed_on).run().deliver()


@pytest.mark.parametrize(
    ("noticed_on", "pay_by"), [("2026-06-08", "2026-06-15"), ("2026-06-09", "2026-07-09")]
)
def test_extended_terms_give_five_days_within_ninety_of_a_request(noticed_on, pay_by):
    story = Story(terms="extended", pec=PEC).requested()  # on 10 March
    assert relapse(story, "2026-05-20", noticed_on).case.reasons[0]["end_on"] == pay_by


def test_a_repeat_letter_gives_seven_days_from_posting_and_still_waits_twenty_five():
    story = relapse(Story(terms="extended").requested(), "2026-04-03", "2026-04-13")
    assert (story.case.reasons[0]["end_on"], story.next[2]) == ("2026-04-20", "2026-05-11")


def test_a_request_that_never_left_does_not_shorten_the_next_deadline():
    story = Story(terms="extended", pec=PEC).notified().on("2026-03-10").run()
    assert relapse(story, "2026-04-03", "2026-04-13").case.reasons[0]["end_on"] == "2026-05-13"


def test_an_old_invoice_in_the_letter_keeps_the_long_deadline():
    story = Story(terms="extended", pec=PEC).requested()
    story.bill(due="2026-04-03")
    assert [letter.is_repeat for letter in story.on("2026-04-13").run().letters()] == [False, False]
