from io import BytesIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from pypdf import PdfReader

from common.errors import Invalid, Refusal
from common.signals import message_sent
from contracts.models import CareLetter, Complaint, CustomerFile
from contracts.rules.complaints import Topic
from contracts.services import care_letters
from dunning.services.complaints.starting_texts import starting_text
from tests.care.complaints.story import Complaining
from tests.story import Story, make_contract

LIST = "/admin/contracts/complaint/"


@pytest.fixture
def desk(as_role, set_today):
    set_today("2026-02-02")
    return as_role("operator")


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({"received": "2026-02-03"}, "received_on"),
        ({"received": "0026-02-02"}, "received_on"),
        ({"facts": " "}, "facts"),
        ({"topic": "weather"}, "topic"),
        ({"street": "Via Sola 1"}, "postcode"),
        ({"reply_email": "nobody"}, "reply_email"),
        ({"invoice_number": "unknown"}, "invoice_number"),
    ],
)
def test_bad_contents_are_refused_and_nothing_is_stored(story, fields, field):
    with pytest.raises(Invalid) as refusal:
        story.complain(**fields)
    assert (refusal.value.field, Complaint.objects.count()) == (field, 0)


def test_the_supply_and_the_bill_must_be_the_customers_own(story):
    stranger, gas = Story(), Story(gas=True, customer=story.contract.customer)
    for fields, why in [
        ({}, "Choose the supply"),
        ({"contract": stranger.contract}, "another customer's"),
        ({"invoice_number": stranger.bill().number}, "no bill with this number"),
        ({"contract": story.contract, "invoice_number": gas.bill().number}, "is for the supply"),
    ]:
        with pytest.raises(Invalid, match=why):
            story.complain(**fields)


def test_nothing_is_recorded_or_answered_twice(story):
    with pytest.raises(Refusal, match="already recorded, as REC-2026-000001"):
        story.complain().complain()
    with pytest.raises(Refusal, match="not waiting for an answer"):
        story.write().write()
    assert CareLetter.objects.count() == 1


@pytest.mark.parametrize(
    ("topic", "answer", "field"),
    [
        ("wrong_bill", {"outcome": "upheld"}, "amount"),
        ("wrong_bill", {"amount": "5"}, "amount"),
        ("contract", {"outcome": "partly"}, "remedy"),
        ("contract", {"outcome": ""}, "outcome"),
        ("contract", {"enclosure": ("rotto.pdf", b"%PDF-1.7")}, "enclosure"),
    ],
)
def test_an_answer_must_be_whole(story, topic, answer, field):
    with pytest.raises(Invalid) as refusal:
        story.complain(topic).write(**answer)
    assert refusal.value.field == field


def test_no_starting_text_can_leave_with_its_blanks(story):
    for topic in Topic:
        with pytest.raises(Invalid, match="Fill in or remove"):
            story.write(reasons=starting_text(story.complain(topic.value).complaint))


def test_the_letter_has_the_outcome_the_money_and_the_way_to_conciliation(story):
    story.complain("wrong_bill", street="Via Altra 2", postcode="00100", city="Roma", province="rm")
    letter = story.on("2026-03-05").write("partly", "12.30", reasons="<b>Letture</b>").complaint.letter
    text = " ".join(letter.html.split())
    for words in ("accolto in parte", "12,30", "entro il 03/04/2026", "30,00", "Conciliazione", "&lt;b&gt;"):
        assert words in text
    assert letter.addressee[1:] == ["Via Altra 2", "00100", "Roma", "RM"]


def test_an_answer_by_email_counts_when_the_message_is_sent(story, monkeypatch):
    monkeypatch.setattr(care_letters.outbox, "is_set_up", lambda channel: True)
    message = story.complain(reply_email="figlia@example.org").write().complaint.letter.message
    assert (message.recipient, story.complaint.state) == ("figlia@example.org", "to_send")
    message_sent.send(None, message=message, today=story.on("2026-02-03").today)
    assert story.complaint.answered_on == story.today


def test_an_operator_finds_the_customer_and_confirms_a_late_day_of_receipt(story, desk):
    url = f"{LIST}new/?customer={story.contract.customer_id}"
    assert url.split("/")[-1] in desk.get(f"{LIST}new/", {"q": story.contract.point.code.lower()}).text
    assert desk.get(f"{LIST}new/?customer=x").status_code == 404
    assert desk.post(f"{LIST}new/").status_code == 200
    form = desk.get(url).context["form"].initial | {"kind": "complaint", "channel": "post", "topic": "meter"}
    form |= {"facts": "Non torna.", "received_on": "2026-01-02"}
    assert "already late" in desk.post(url, form).text
    page = desk.post(
        url, form | {"is_late": "on", "original": SimpleUploadedFile("r.pdf", b"x")}, follow=True
    )
    assert "Received on 02/01/2026 + 30 calendar days: by 01/02/2026." in page.text
    assert (story.credits, CustomerFile.objects.count()) == ([30], 1)


def test_a_contracts_button_chooses_its_supply(story, desk):
    gas = make_contract(gas=True, customer=story.contract.customer)
    page = desk.get(f"/admin/contracts/contract/{gas.pk}/complaint/", follow=True)
    assert page.context["form"].initial["contract"] == str(gas.pk)


def test_a_preview_stores_nothing(story, desk):
    form = {"outcome": "rejected", "reasons": "Le letture sono effettive.", "preview": ""}
    pdf = desk.post(f"{LIST}{story.complain().pk}/answer/", form).getvalue()
    assert "Le letture sono effettive." in PdfReader(BytesIO(pdf)).pages[0].extract_text()
    assert (story.complaint.state, CareLetter.objects.count()) == ("to_answer", 0)


def test_the_queue_puts_the_most_urgent_first_and_the_first_page_counts_them(story, desk):
    closed = story.complain().answer().pk
    later, soon, late = (
        Complaining().complain(received=each).pk for each in ("2026-01-11", "2026-01-10", "2026-01-02")
    )
    desk.post(f"{LIST}{later}/assign/", {"assignee": desk.session["_auth_user_id"]})

    def listed(**query):
        return [each.pk for each in desk.get(LIST, query).context["cl"].result_list]

    assert listed() == [late, soon, later]
    assert [listed(view=view) for view in ("late", "soon", "mine")] == [[late], [soon], [later]]
    assert listed(q="REC-2026-000001") == [closed]
    assert "Complaints past their deadline" in desk.get("/admin/").text


def test_each_later_step_works_from_its_page(story, as_role, set_today):
    set_today("2026-02-02")
    desk = as_role("manager")
    story.complain("wrong_bill").answer("upheld", "10")
    assert "required" in desk.post(f"{LIST}{story.pk}/credited/", {"amount": "10"}).text
    proof = {"file": SimpleUploadedFile("nota.pdf", b"x"), "credited_on": "2026-02-02"}
    for action, form, shown in [
        ("excuse", {"standard": "correction", "cause": "outside", "reason": "Neve"}, "No indemnity is due."),
        ("conciliation", {"reference": "7/2026", "on": "2026-02-02"}, "Conciliation 7/2026"),
        ("credited", {"amount": "10", **proof}, "now in conciliation"),
        (
            "conciliation-outcome",
            {"outcome": "agreed", "on": "2026-02-02", "terms": "Rate"},
            "Nothing is left",
        ),
    ]:
        assert shown in desk.post(f"{LIST}{story.pk}/{action}/", form, follow=True).text, action
