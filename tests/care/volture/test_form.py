from functools import cache
from io import BytesIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from pypdf import PdfReader, PdfWriter

from billing.admin.volture.forms import RequestForm
from billing.services.volture import paper, requests
from common.errors import Refusal
from contracts.formats import voltura_form
from contracts.models import CustomerFile, Distributor, SupplyPoint, Voltura
from contracts.services import bundled
from tests.billed import flat_offer
from tests.care.volture.moving import ADDRESS, CARD, FILLED, ask, fill, move_in, saved
from tests.story import Story, day, make_contract

LIST = "/admin/contracts/voltura/"
TODAY = day("2026-03-02")


@pytest.fixture(autouse=True)
def office(db, set_today):
    bundled.load_fictitious_seller()
    set_today(TODAY)


@cache
def blank():
    return paper.blank(TODAY)


def edited(edit):
    writer = PdfWriter(clone_from=BytesIO(fill(blank(), **FILLED)))
    edit(writer)
    return saved(writer)


def upload(client, content):
    return client.post(f"{LIST}upload/", {"file": SimpleUploadedFile("modulo.pdf", content)}, follow=True)


def test_each_field_of_the_pdf_is_a_field_on_screen():
    reader = PdfReader(BytesIO(blank()))
    names = {name.removeprefix("voltura_") for name in reader.get_fields()}
    assert len(reader.pages) == 2
    assert names <= set(RequestForm.base_fields)
    assert set(RequestForm.base_fields) - names == {
        *("customer_id", "opened_on", "identity_copy", "signed_form"),
        *("point_voltage", "point_distributor", "pays_by_card"),
    }


def test_the_form_for_a_point_has_its_code_and_nothing_of_its_holder(as_role):
    contract = make_contract()
    content = b"".join(as_role("operator").get(f"{LIST}form/?point={contract.point.code}").streaming_content)
    fields = PdfReader(BytesIO(content)).get_fields()
    assert fields["voltura_point_code"].value == contract.point.code
    assert "voltura_use_category" not in fields
    assert not fields["voltura_name"].value
    with pytest.raises(Refusal, match="still blank"):
        voltura_form.read(content)


def test_an_uploaded_form_is_checked_on_screen_and_kept_with_the_request(as_role):
    client, point, offer = as_role("operator"), make_contract().point, flat_offer()
    content = fill(blank(), **FILLED, point_code=point.code, offer=f"{offer.code}/1", has_no_tie="/Yes")
    response = upload(client, content)
    form = response.context["form"]
    assert (form.errors, Voltura.objects.count()) == ({}, 0)

    data = {**form.data, "yearly_use": "2000", "identity_copy": SimpleUploadedFile(*CARD)}
    page = client.post(response.redirect_chain[-1][0], data, follow=True)
    voltura = Voltura.objects.get()
    assert (voltura.customer.name, voltura.title, voltura.offer) == ("Niccolò D’Arrivo", "lease", offer)
    assert (voltura.occupied_on, voltura.has_no_tie, voltura.f0) == (day("2026-02-01"), True, 5600)
    assert (voltura.resident, voltura.pays_tv_licence) == (True, False)
    assert CustomerFile.objects.about(voltura).first().document.read() == content
    assert "Accept the voltura" in page.text


def test_what_the_newcomer_got_wrong_is_marked_and_stays_text(as_role):
    wrong = {
        "tax_code": "RSSMRA80A01H501X",
        "wanted_on": "domani",
        "name": "<script>x</script>",
        "offer": "?",
    }
    response = upload(as_role("operator"), fill(blank(), **FILLED | wrong))
    assert set(response.context["form"].errors) == {"tax_code", "wanted_on", "offer", "point_code"}
    assert "<script>x" not in response.text


def foreign(writer):
    for widget in writer.pages[0]["/Annots"]:
        widget.get_object().pop("/T", None)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: b"\xff\xd8\xff a photo", "not a PDF"),
        (lambda: edited(lambda writer: writer.remove_annotations(None)), "it is a scan"),
        (lambda: edited(lambda writer: writer.encrypt("segreta", algorithm="RC4-128")), "password"),
        (lambda: edited(foreign), "not our voltura form"),
        (blank, "still blank"),
        (lambda: blank()[:3000], "damaged"),
        (lambda: b"%PDF-1.7" + bytes(10 * 1024 * 1024), "larger than 10 MB"),
    ],
)
def test_a_file_that_can_not_be_read_gets_a_reason(as_role, make, message):
    assert message in upload(as_role("operator"), make()).context["form"].errors["file"][0]


def test_an_upload_that_is_gone_says_so(as_role):
    for token in ("0" * 64, "../secret"):
        assert "no longer here" in as_role("operator").get(f"{LIST}new/?upload={token}", follow=True).text


def test_a_point_of_another_seller_is_created_and_taken_over_within_60_days(as_role):
    Distributor.objects.create(name="Rete", prefix="IT098")
    data = {name: value.removeprefix("/") for name, value in FILLED.items()} | {
        **{f"point_{name}": value for name, value in ADDRESS.items()},
        **{"point_code": "it098e 00000001", "point_voltage": "BT", "point_power_kw": "4,5"},
        **{"opened_on": "02/03/2026", "offer": flat_offer().pk, "yearly_use": "2000"},
    }
    client = as_role("operator")
    assert "01/05/2026 at the latest" in client.post(f"{LIST}new/", data | {"wanted_on": "02/05/2026"}).text
    assert not SupplyPoint.objects.exists()

    data |= {"wanted_on": "01/05/2026", "identity_copy": SimpleUploadedFile(*CARD)}
    assert "comes from another seller" in client.post(f"{LIST}new/", data, follow=True).text
    voltura = requests.accept(Voltura.objects.get(), day("2026-05-01"), None)
    assert (voltura.contract.starts_on, voltura.closed_on) == (day("2026-05-01"), day("2026-05-01"))


def test_a_signed_statement_that_comes_later_gives_back_the_date_asked_for(as_role):
    story, client = Story(TODAY), as_role("operator")
    story.bill()
    voltura = ask(story.contract.point, TODAY, TODAY, occupied_on="2026-01-10")
    assert "runs from the day occupation began" in client.get(f"{LIST}{voltura.pk}/change/").text

    initial = client.get(f"{LIST}{voltura.pk}/amend/").context["form"].initial
    data = {name: value for name, value in initial.items() if value} | {"has_no_tie": "on"}
    client.post(f"{LIST}{voltura.pk}/amend/", data)
    assert Voltura.objects.get().effective_on == TODAY


@pytest.mark.parametrize(("today", "tile"), [("2026-03-11", "to answer"), ("2026-03-12", "past their time")])
def test_the_first_page_counts_a_request_as_late_after_its_seventh_day(as_role, set_today, today, tile):
    ask(make_contract().point, TODAY, TODAY)
    set_today(today)
    text = as_role("operator").get("/admin/").text
    assert [each for each in ("to answer", "past their time") if f"Volture {each}" in text] == [tile]


def test_the_queue_puts_the_nearest_deadline_first(as_role):
    done = move_in(make_contract().point, TODAY, TODAY)
    early = ask(make_contract().point, TODAY, TODAY, signed_on="2026-02-20", opened_on="2026-02-23")
    late = ask(make_contract().point, TODAY, TODAY)
    assert list(as_role("operator").get(LIST).context["cl"].result_list) == [early, late, done]
