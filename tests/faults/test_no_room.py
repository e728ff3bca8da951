"""A storage that fills up half way through a document."""

import resource
from contextlib import contextmanager

import pytest
from django.core.files.storage import default_storage

from billing.models import Payment
from billing.services.receivables.payment_import import PaymentsImporter
from common.errors import Refusal
from common.models import Document
from tests.story import Story

pytestmark = pytest.mark.django_db


@pytest.fixture
def files(settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path
    return lambda: [str(path.relative_to(tmp_path)) for path in tmp_path.glob("*/*")]


@pytest.fixture
def no_room(monkeypatch):
    """The limit holds only while the storage writes, because SQLite and pytest write files too."""
    save, usual = default_storage.save, resource.getrlimit(resource.RLIMIT_FSIZE)

    def save_under_the_limit(*arguments):
        resource.setrlimit(resource.RLIMIT_FSIZE, (10, usual[1]))
        try:
            return save(*arguments)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, usual)

    @contextmanager
    def limited():
        with monkeypatch.context() as patch:
            patch.setattr("common.models.document.default_storage.save", save_under_the_limit)
            yield

    return limited


def test_a_document_that_does_not_fit_leaves_no_fragment_and_spares_its_twin(files, no_room):
    twin = Document.objects.keep("a.pdf", b"x" * 100)
    with no_room(), pytest.raises(Refusal, match=r"could not be stored \(File too large\)"):
        Document.objects.keep("b.pdf", b"x" * 100)
    assert (files(), Document.objects.get().read()) == ([twin.path], b"x" * 100)


def test_an_import_whose_file_does_not_fit_says_so_and_stores_nothing(files, no_room):
    story = Story()
    content = f"riferimento;data;importo;numero_fattura\nB1;30/01/2026;100;{story.bill().number}".encode()
    with no_room():
        (problem,) = PaymentsImporter(story.today).run("incassi.csv", content).problems
    assert "could not be stored" in str(problem)
    assert (Payment.objects.count(), files()) == (0, [])

    assert PaymentsImporter(story.today).run("incassi.csv", content).created == 1
