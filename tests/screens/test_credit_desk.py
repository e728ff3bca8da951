"""Each button of the credit desk, pressed with bad input and then with good."""

from decimal import Decimal
from io import BytesIO

import pytest
from django.contrib.messages import get_messages
from django.test import Client
from django.urls import reverse
from pypdf import PdfReader

from billing.models import Adjustment, Debit, DebitBatch, Item, ItemBatch, Movement, Payment, Plan
from billing.services.bank import debits
from billing.services.receivables import checks
from contracts.models import Contract
from dunning.models import Audit, CmorClaim, Letter, LetterText
from tests.bank import IBAN, camt, credit, items_of, returned, sign_mandate, unpaid
from tests.files import load
from tests.story import Story, day

pytestmark = pytest.mark.django_db


def url(record, name):
    args = [] if isinstance(record, type) else [record.pk]
    return reverse(f"admin:{record._meta.app_label}_{record._meta.model_name}_{name}", args=args)


class Desk:
    def __init__(self, client):
        self.client = client

    def page(self, record, **query):
        response = self.client.get(url(record, "change"), query)
        assert response.status_code == 200
        return response.content.decode()

    def does(self, record, name, /, **data):
        assert self.client.get(url(record, name)).status_code == 200
        response = self.client.post(url(record, name), data)
        assert response.status_code == 302, response.context["form"].errors
        assert {message.level_tag for message in get_messages(response.wsgi_request)} == {"success"}
        assert self.client.get(response.url).status_code == 200

    def is_refused(self, record, name, why, /, **data):
        response = self.client.post(url(record, name), data)
        assert (response.status_code, why in response.content.decode()) == (200, True)


@pytest.fixture
def desk(as_role, set_today):
    set_today("2026-02-02")
    yield Desk(as_role("manager"))
    assert list(checks.findings()) == []


@pytest.fixture
def story():
    return Story().notified()


def booked(entry, today="2026-02-02"):
    assert load("statements", camt(entry), day(today)).problems == []
    return Movement.objects.latest("pk")


def parts(*rows):
    data = {"form-TOTAL_FORMS": 8, "form-INITIAL_FORMS": 0}
    for position, (target, amount) in enumerate(rows):
        data |= {f"form-{position}-target": target, f"form-{position}-amount": amount}
    return data


def test_a_suggested_credit_is_assigned_undone_and_given_to_someone_found_by_search(desk, story):
    movement, other = booked(credit("100", "&lt;b&gt;bolletta")), Story()
    theirs, customer = other.bill("70"), other.contract.customer
    page = desk.page(movement)
    assert (story.contract.customer.name in page, "<b>bolletta" in page) == (True, False)
    desk.is_refused(movement, "assign", "another customer", customer=customer.pk, invoice=story.invoice.pk)
    desk.does(movement, "assign", customer=story.contract.customer_id, invoice=story.invoice.pk)
    assert (unpaid(story.invoice), story.case.state) == (["0.00"], "closed")

    desk.is_refused(Payment.objects.get(), "reverse", "Undo that movement", reason="errore")
    desk.is_refused(movement, "undo", "required")
    desk.does(movement, "undo", reason="errore")
    desk.is_refused(movement, "undo", "already waiting", reason="errore")
    for search in (theirs.number.lower(), customer.code, other.contract.point.code):
        assert customer.name in desk.page(movement, q=search)
    desk.does(movement, "assign", customer=customer.pk)
    assert unpaid(story.invoice, theirs) == ["100.00", "0.00"]
    assert Payment.objects.get(reversal=None).unallocated == 30


def test_deciding_a_movement_leads_down_the_list_and_then_round_again(desk):
    bottom, middle, top = (booked(credit(amount)) for amount in ("1", "2", "3"))
    for decided, following in ((middle, bottom), (bottom, top)):
        response = desk.client.post(url(decided, "set-aside"), {"reason": "giroconto"})
        assert response.url == url(following, "change")


def test_a_payment_warns_that_its_rest_may_go_to_another_supply(desk, story):
    warning, form = "also owes on another supply", url(story.case, "payment")
    assert warning not in desk.client.get(form).text
    Story(gas=True, customer=story.contract.customer).bill()
    assert warning in desk.client.get(form).text


def test_a_split_must_add_up(desk, story):
    movement, other = booked(credit("130.01")), Story()
    theirs, code = other.bill("70"), other.contract.customer.code.lower()
    desk.is_refused(movement, "split", "add up to 130,00", **parts((story.invoice, "100"), (code, "30")))
    desk.is_refused(movement, "split", "add up to 0,00", **parts())
    desk.is_refused(movement, "split", "No invoice has this number", **parts(("nessuno", "130,01")))
    desk.does(movement, "split", **parts((story.invoice, "100"), (code, "30,01")))
    assert unpaid(story.invoice, theirs) == ["0.00", "39.99"]


def test_a_split_is_filled_in_when_the_suggested_invoices_add_up(desk, story):
    theirs = Story().bill("70")
    movement = booked(credit("170", f"fatture {story.invoice} e {theirs}"))
    assert "add up to exactly" in desk.page(movement)
    assert url(movement, "change") in desk.page(story.case)
    form = desk.client.get(url(movement, "split")).context["form"]
    rows = [(row.initial["target"], row.initial["amount"]) for row in form if row.initial]
    assert (len(rows), form.management_form.initial["INITIAL_FORMS"]) == (2, 0)
    desk.does(movement, "split", **parts(*rows))
    assert unpaid(story.invoice, theirs) == ["0.00", "0.00"]


def test_a_customers_transfer_is_not_offered_to_a_batch_that_is_still_to_come(desk, story):
    sign_mandate(story)
    desk.does(DebitBatch, "new", collect_on="05/02/2026", layout="pain.008", scheme="CORE")
    Story().bill("70")
    assert DebitBatch.objects.get().number not in desk.page(booked(credit("70")))


def test_a_credit_already_recorded_counts_once_and_its_return_reopens_the_debt(desk, story):
    payment, smaller = story.pay("60"), story.pay("5")
    came, went = booked(credit("60")), booked(returned("60", "ALTRO", on="2026-02-02"))
    for movement, left in ((came, "35.00"), (went, "95.00")):
        assert payment.reference in desk.page(movement)
        desk.is_refused(movement, "identify", "does not fit", payment=smaller.pk)
        desk.does(movement, "identify", payment=payment.pk)
        assert unpaid(story.invoice) == [left]


def test_of_two_people_with_the_same_page_open_only_the_first_decides(desk, story, user_with):
    movement, colleague = booked(credit("100")), Desk(Client())
    colleague.client.force_login(user_with("credit"))
    colleague.page(movement)
    desk.is_refused(movement, "set-aside", "at most 300", reason="x" * 301)
    desk.does(movement, "set-aside", reason="giroconto")
    colleague.is_refused(movement, "assign", "already been decided", customer=story.contract.customer_id)
    desk.does(Movement, "match")
    assert (Movement.objects.get().state, Payment.objects.count()) == ("set_aside", 0)


def test_a_batch_is_made_credited_and_rejected(desk, story, set_today):
    sign_mandate(story)
    form = {"layout": "pain.008", "scheme": "CORE"}
    desk.is_refused(DebitBatch, "new", "working day", collect_on="07/02/2026", **form)
    desk.is_refused(DebitBatch, "new", "within the next 90", collect_on="06/02/2062", **form)
    desk.does(DebitBatch, "new", collect_on="05/02/2026", **form)
    batch = DebitBatch.objects.get()
    set_today("2026-02-05")
    movement = booked(credit("99.50", on="2026-02-05"), "2026-02-05")
    assert batch.number in desk.page(movement)
    desk.does(movement, "batch", batch=batch.pk)
    debits.collect_due(day("2026-02-05"))
    assert (unpaid(story.invoice), Payment.objects.count()) == (["0.00"], 1)

    reject = f"{url(batch, 'failure')}?debit={Debit.objects.get().end_to_end_id}"
    assert (reject in desk.page(batch, q=story.invoice.number), reject in desk.page(batch, q="altri")) == (
        True,
        False,
    )
    desk.is_refused(batch, "failure", "required")
    assert desk.client.post(f"{reject}0", {"code": "AM04"}).status_code == 404
    assert desk.client.post(reject, {"code": "x" * 200}).status_code == 302
    assert unpaid(story.invoice) == ["100.00"]


def test_a_plan_is_agreed_and_cancelled(desk, story):
    case, form = (
        story.case,
        {"invoices": [story.invoice.pk], "count": 3, "months_apart": 1, "ground": "granted"},
    )
    desk.is_refused(case, "plan", "in the past", first_on="01/02/2026", **form)
    desk.is_refused(case, "plan", "within a year", first_on="01/12/9999", **form)
    desk.does(case, "plan", first_on="10/02/2026", **form)
    assert "Next instalment" in desk.page(case)
    plan = Plan.objects.get()
    assert [str(each.amount) for each in plan.instalments.all()] == ["33.33", "33.33", "33.34"]
    assert url(case, "payment") in desk.page(case)
    desk.does(plan, "payment", amount="30", paid_on="02/02/2026", reference="RATA-1")
    for record in (case, plan):
        suggested = desk.client.get(url(record, "payment")).context["form"].initial
        assert (str(suggested["amount"]), suggested["invoice"]) == ("3.33", story.invoice)
    desk.does(plan, "cancel")
    desk.is_refused(plan, "cancel", "already ended")


def test_a_promise_a_reminder_and_a_cost_are_recorded(desk, story):
    desk.is_refused(story.case, "promise", "within the next 60", amount="40", pay_on="10/06/2026", text="poi")
    desk.does(story.case, "promise", amount="40", pay_on="10/02/2026", text="x" * 300)
    assert story.contract.holds.get().ends_on == day("2026-02-15")
    desk.is_refused(story.case, "reminder", "required")
    desk.does(story.case, "reminder", text="x" * 400)
    desk.is_refused(story.case, "charge", "Enter an amount", kind="postage", amount="1.234", about="plico")
    desk.does(story.case, "charge", kind="postage", amount="7,45", about="plico")
    assert items_of(story) == {"notice_fee": "10.00", "reminder_fee": "5.00", "postage": "7.45"}


def test_a_deposit_is_drawn(desk):
    story = Story(deposit=30).notified()
    desk.is_refused(story.case, "draw", "At most 30,00", kind="deposit", amount="30,01")
    desk.is_refused(story.case, "draw", "valid choice", kind="guarantee", amount="1")
    desk.does(story.case, "draw", kind="deposit", amount="25")
    assert (unpaid(story.invoice), Contract.objects.get().deposit) == (["75.00"], 5)


def test_an_indemnity_is_credited_once(desk, set_today):
    story = Story().suspended()
    set_today(story.today)
    desk.is_refused(story.case, "indemnity", "valid choice", amount="25", reason="tardi")
    desk.does(story.case, "indemnity", amount="20", reason="x" * 300)
    desk.is_refused(story.case, "indemnity", "already been credited", amount="30", reason="tardi")
    assert items_of(story) == {"notice_fee": "10.00", "indemnity": "-20.00"}


def test_a_cmor_is_claimed_and_its_withdrawal_reported(desk, set_today):
    story = Story()
    story.change(story.contract, ends_on=day("2025-12-31"))
    desk.is_refused(story.notified().case, "cmor", "Six months")
    set_today(story.on("2026-07-01").today)
    desk.does(story.case, "cmor")
    claim = CmorClaim.objects.get(amount=100)
    desk.is_refused(claim, "reported", "no withdrawal")
    story.pay("100")
    desk.does(claim, "reported")
    assert CmorClaim.objects.get().withdrawal_reported_on == story.today


def test_a_case_goes_to_an_agency_and_is_recalled(desk, story):
    case, session = story.case, desk.client.session
    session["selection"] = {"ticked": [case.pk]}
    session.save()
    refer = f"{url(type(case), 'refer-many')}?selection=ticked"
    assert desk.client.post(refer, {"agency": "x" * 201}).status_code == 200
    desk.is_refused(case, "recall", "with no agency", text="errore")
    assert desk.client.post(refer, {"agency": "x" * 200}, follow=True).status_code == 200
    assert story.case.referral.size == 1
    desk.does(case, "recall", text="errore")
    assert story.case.referral is None


def test_a_write_off_is_approved_and_a_refund_rejected(desk, story):
    desk.is_refused(story.invoice, "write-off", "Only 100,00", amount="100,01", reason="fallito")
    desk.does(story.invoice, "write-off", amount="40", reason="fallito")
    desk.does(Adjustment.objects.get(), "approve")
    desk.is_refused(Adjustment.objects.get(), "reject", "already been decided")

    payment = story.pay("70")
    desk.is_refused(payment, "refund", "Only 10,00", amount="11", reason="in più", iban=IBAN)
    desk.does(payment, "refund", amount="10", reason="in più", iban=IBAN.lower())
    desk.does(Adjustment.objects.get(iban=IBAN), "reject")
    assert Payment.objects.get(pk=payment.pk).unallocated == 10
    desk.does(payment, "reverse", reason="errore")
    assert unpaid(story.invoice) == ["60.00"]


def test_items_are_passed_on_once_and_waived_once(desk, story):
    fee = Item.objects.get()
    desk.does(Item, "pass-on")
    desk.is_refused(Item, "pass-on", "No item is waiting")
    assert b";10,00;" in desk.client.get(url(Item, "batch"), {"number": ItemBatch.objects.get()}).getvalue()
    desk.does(fee, "waive", reason="x" * 300)
    desk.is_refused(fee, "waive", "already cancelled", reason="ancora")
    assert Item.objects.get(batch=None).amount == Decimal(-10)


def test_only_a_manager_starts_an_audit(desk, story, as_role):
    desk.does(Audit, "now")
    assert as_role("credit").post(url(Audit, "now")).status_code == 403
    assert Audit.objects.get().findings == []


@pytest.mark.parametrize(
    ("kind", "statements"),
    [
        ("reminder", ["184,30 €"]),
        ("notice", ["art. 1454", "CMOR", "indennizzo automatico di 30 €", "ridotta al 15%"]),
        ("interruption", ["la stimiamo in 250,00 €"]),
        ("termination", ["Dichiariamo risolto il contratto"]),
        ("plan", ["61,43 €", "61,44 €"]),
    ],
)
def test_a_preview_keeps_the_users_words_as_text_and_the_required_statements(desk, kind, statements):
    text = LetterText.objects.get(kind=kind)
    form = {"opening": "Cara {cliente}, <!-- <b>ciao</b> & addio", "closing": "Fine."}
    response = desk.client.post(url(text, "preview"), form)
    pages = PdfReader(BytesIO(response.getvalue())).pages
    words = " ".join(" ".join(page.extract_text() for page in pages).split())
    for expected in ("Cara Maria Esempio, <!-- <b>ciao</b> & addio", *statements):
        assert expected in words
    assert (LetterText.objects.get(kind=kind).opening, Letter.objects.count()) == (text.opening, 0)


def test_a_wording_applies_to_later_letters_and_an_unknown_placeholder_is_refused(desk, story):
    text = LetterText.objects.get(kind="notice")
    bad = {"opening": "{cliente.pec}", "closing": "Fine."}
    desk.is_refused(text, "change", "is not known", **bad)
    assert "is not known" in desk.client.post(url(text, "preview"), bad, follow=True).content.decode()
    assert desk.client.post(url(text, "change"), bad | {"opening": "Deve {importo}."}).status_code == 302
    later = Story().notified("55")
    assert ["Deve 55,00" in str(each.letters().get().content) for each in (story, later)] == [False, True]


def test_a_termination_letter_that_came_back_is_replaced_once(desk, set_today):
    story = Story(disconnectable=False).notified().on("2026-03-16").run()
    set_today(story.today)
    letter = story.letters("termination").get()
    desk.is_refused(letter, "replace", "can be replaced", reason="indirizzo")
    story.deliver("returned")
    desk.does(letter, "replace", reason="indirizzo")
    desk.is_refused(letter, "replace", "can be replaced", reason="indirizzo")
    assert [each.withdrawn_on for each in story.letters("termination")] == [story.today, None]
    assert (story.requests, story.breaches) == ([("termination", "2026-03-16")], [])
