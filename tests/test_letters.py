"""What the PDFs say, and where."""

from io import BytesIO

import pytest
from django.core.files.storage import default_storage
from django.db import IntegrityError
from pypdf import PdfReader

from common import pdf
from common.errors import Refusal
from contracts.models import Customer, Seller
from dunning.models import Letter
from dunning.services.letters.rendering import document_of
from tests.story import Story

pytestmark = pytest.mark.django_db

MM = 72 / 25.4


def pages(letter):
    return PdfReader(BytesIO(document_of(letter).read())).pages


def words(story):
    return " ".join(" ".join(page.extract_text() for page in pages(story.letters().last())).split())


def test_a_formal_notice_states_all_that_the_rules_require():
    story = Story()
    first, second = story.bill("1234.50", "2026-01-10"), story.bill("80", tv_licence="9")
    story.pay("200", first)
    text = words(story.run())

    for statement in (
        first.number,
        second.number,
        "1.034,50 €",
        "Paghi 1.114,50 € entro 15 giorni dalla notifica",
        "Il termine decorre dal giorno della consegna",
        "25 giorni dalla notifica",
        "3 giorni lavorativi",
        "ridotta al 15% di quella disponibile (circa 0,50 kW)",
        "dopo 15 giorni di riduzione",
        "IT51 X000",
        "Come comunicare il pagamento",
        "indennizzo automatico di 30 €",
        "indennizzo automatico di 20 €",
        "CMOR",
        "prescrizione",
        "art. 1454",
    ):
        assert statement in text


def test_a_gas_notice_under_extended_terms_has_its_own_periods_and_no_reduction():
    story = Story(gas=True, terms="extended")
    story.bill()
    text = words(story.run())
    assert "entro 35 giorni dall’invio" in text
    assert "40 giorni dalla notifica" in text
    assert "15%" not in text


def test_a_protected_point_is_warned_of_termination_and_then_gets_it():
    story = Story(disconnectable=False).notified()
    assert "non sarà né ridotta né sospesa" in words(story)
    assert "notificata il 02/02/2026" in words(story.on("2026-03-16").run())
    assert "Dichiariamo risolto il contratto" in words(story)


def test_the_notice_of_interruption_estimates_its_cost():
    story = Story().notified().on("2026-03-02").run().outcome("not_feasible").on("2026-03-03").run()
    assert "la stimiamo in 250,00 €" in words(story)
    assert "10 giorni lavorativi" in words(story)


def test_a_reminder_says_that_it_is_no_notice():
    story = Story("2026-01-25", email="a@example.com")
    story.bill()
    assert "non è una costituzione in mora" in words(story.run())


@pytest.mark.parametrize("name", ["<img src=x> & Figli", "Condominio " + "Lunghissimo " * 15])
def test_the_whole_address_is_text_and_shows_in_the_envelopes_window(name):
    story = Story()
    Customer.objects.update(name=name)
    story.bill()
    page, seen = pages(story.run().letters().get())[0], []

    def visit(text, cm, tm, *rest):
        x, y = tm[4] * cm[0] + cm[4], page.mediabox.height - (tm[5] * cm[3] + cm[5])
        if 110 * MM <= x <= 190 * MM and 48 * MM <= y <= 86 * MM:
            seen.append(text)

    page.extract_text(visitor_text=visit)
    window = "".join("".join(seen).split())
    assert "".join(name.split()) in window
    assert window.endswith("20121MILANOMI")


def test_a_letter_is_kept_as_it_was_issued():
    story = Story()
    story.bill()
    story.run()
    Seller.objects.update(name="Altro Nome S.p.A.")

    assert "Altro Nome" not in words(story)
    with pytest.raises(IntegrityError):
        Letter.objects.update(document=None)


def test_an_altered_copy_is_never_served():
    story = Story()
    story.bill()
    document = document_of(story.run().letters().get())
    with default_storage.open(document.path, "wb") as file:
        file.write(b"%PDF forged")
    with pytest.raises(Refusal, match="missing or altered"):
        document.read()


def test_a_document_can_fetch_nothing_but_our_static_files(tmp_path):
    (tmp_path / "secret.txt").write_text("secret")
    with pytest.raises(ValueError, match="our own static files"):
        pdf._fetcher().fetch((tmp_path / "secret.txt").as_uri())
