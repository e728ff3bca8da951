from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from tests.care.deposits.secured import Secured


def url(name, record):
    return reverse(f"admin:{record._meta.app_label}_{record._meta.model_name}_{name}", args=[record.pk])


def test_the_credit_team_asks_takes_a_guarantee_and_releases_it(as_role, set_today):
    story, client = Secured(), as_role("credit")
    set_today(story.today)
    ask = url("ask-deposit", story.contract)
    assert "11,50" in client.get(ask).text
    assert "At most 34,50" in client.post(ask, {"amount": "40"}).text
    assert story.latest is None
    assert "04/03/2026" in client.post(ask, {"amount": "34,50"}, follow=True).text
    assert "already in hand" in client.post(ask, {"amount": "34,50"}).text
    assert story.latest.number in client.get(url("change", story.latest.invoice)).text

    scan = SimpleUploadedFile("f.pdf", b"%PDF-1.7")
    data = {"guarantor": "<b>Banca", "amount": "50", "valid_until": "2027-01-31", "file": scan}
    assert "&lt;b&gt;Banca" in client.post(url("guarantee", story.latest), data, follow=True).text

    back = url("return-deposit", story.contract)
    assert "still calls for" in client.post(back).text
    assert "has been returned" in client.post(back, {"pays_by_card": "on"}, follow=True).text


def test_a_proposal_waits_on_the_first_page_and_shows_its_working(as_role, set_today):
    story, client = Secured(), as_role("credit")
    set_today(story.today)
    story.pay("100", story.bill())
    story.look()
    assert "Deposits to ask for" in client.get("/admin/").text
    assert story.latest.number in client.get("/admin/billing/securityrequest/?waits=ask").text
    assert "3 kW" in client.get(url("change", story.latest)).text
    client.post(url("ask", story.latest), {"amount": "34,50"})
    payment = {"reference": "CRO1", "amount": "34,50", "paid_on": "2026-02-02"}
    assert "has been paid in" in client.post(url("payment", story.latest), payment, follow=True).text
