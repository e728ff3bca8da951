import zipfile
from io import BytesIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import IntegrityError, transaction
from django.urls import reverse
from pypdf import PdfReader

from common.errors import Refusal
from common.mail import outbox
from common.models import Message
from contracts.models import CareLetter
from contracts.services import care, care_letters
from tests.mail_servers import smtp_server
from tests.story import day, make_contract

pytestmark = pytest.mark.django_db

TODAY = day("2026-02-02")
REACHABLE = {"email": "cliente@posta.example", "pec": "cliente@pec.example"}


def write(contract, **options):
    return care_letters.issue(care_letters.Draft(contract, "base", **options), TODAY)


@pytest.fixture
def smtp(settings):
    with smtp_server() as server:
        settings.FORNITURA_MAIL = {"email": server.url, "pec": server.url}
        yield server


def test_a_letter_counts_as_sent_when_its_mail_has_left(smtp):
    letter = write(make_contract(**REACHABLE))
    care_letters.document_of(letter)
    assert (letter.channel, letter.sent_on) == ("email", None)

    outbox.send(letter.message_id, day("2026-02-03"))
    assert (len(smtp.messages), CareLetter.objects.get().sent_on) == (1, day("2026-02-03"))


def test_a_formal_letter_goes_by_pec_or_else_registered(smtp):
    with_pec, without = make_contract(**REACHABLE), make_contract(email="cliente@posta.example")
    assert [write(each, is_formal=True).channel for each in (with_pec, without)] == ["pec", "registered"]


def test_a_refused_mail_is_posted_instead(smtp):
    letter = write(make_contract(**REACHABLE))
    assert not care_letters.to_post().exists()
    Message.objects.update(state=Message.State.REFUSED)
    assert list(care_letters.to_post()) == [letter]


def test_with_no_mail_server_it_is_posted_as_it_was_written():
    contract = make_contract(**REACHABLE)
    contract.customer.name = "=Rossi <b>& figli</b>"
    letter = write(contract)
    type(contract.customer).objects.update(name="Altro nome")
    files = zipfile.ZipFile(BytesIO(care_letters.post_waiting(day("2026-02-04")).read()))

    assert "=Rossi <b>& figli</b>" in PdfReader(BytesIO(files.read(letter.file_name))).pages[0].extract_text()
    assert "'=Rossi" in files.read("indirizzi.csv").decode()
    assert CareLetter.objects.get().sent_on == day("2026-02-04")
    with pytest.raises(Refusal, match="No letter is waiting"):
        care_letters.post_waiting(day("2026-02-04"))
    with pytest.raises(IntegrityError), transaction.atomic():
        CareLetter.objects.update(sent_on=TODAY)


@pytest.mark.parametrize(("role", "status"), [("operator", 404), ("credit", 404), ("manager", 200)])
def test_only_a_manager_opens_a_file_with_health_data(as_role, role, status):
    kept = care.attach(make_contract(), "Certificato", ("c.pdf", b"%PDF"), TODAY, None, is_health_data=True)
    assert as_role(role).get(reverse("attachment", args=[kept.pk])).status_code == status


@pytest.mark.parametrize(
    ("name", "size", "error"),
    [("pagina.html", 10, "is not allowed"), ("a.pdf", 20 * 2**20 + 1, "larger than 20 MB")],
)
def test_an_attachment_has_a_limited_type_and_size(as_role, name, size, error):
    customer = make_contract().customer
    data = {"label": "Documento", "file": SimpleUploadedFile(name, b"x" * size)}
    page = as_role("operator").post(reverse("admin:contracts_customer_attach", args=[customer.pk]), data)
    assert error in page.text
    assert not customer.files.exists()
