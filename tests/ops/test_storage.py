"""Every test in this folder runs on a storage that has no local paths."""

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.core.files.storage import storages
from django.core.files.uploadedfile import SimpleUploadedFile

from backoffice.settings.environment import document_storage
from billing.services.bolletta import rendering
from common import importing
from common.admin.screens import import_url
from common.db import guards
from common.models import Document, ImportedFile
from tests.billed import Billed, stretch_tariffs
from tests.files import IMPORTERS, SAMPLES


def test_a_folder_is_chosen_by_its_path(tmp_path):
    assert storages.create_storage(document_storage(str(tmp_path))).location == str(tmp_path)


def test_a_bucket_is_chosen_by_its_url():
    chosen = document_storage("s3://papers/live/?endpoint=http://127.0.0.1:1&region=eu-south-1")

    assert chosen["OPTIONS"] == {
        "bucket_name": "papers",
        "location": "live",
        "endpoint_url": "http://127.0.0.1:1",
        "region_name": "eu-south-1",
        "file_overwrite": False,
    }


@pytest.mark.parametrize(
    "place", ["/not/mounted", "documents", "s3://", "s3://key:hunter2@papers", "s3://a?b=c"]
)
def test_any_other_place_is_refused_without_repeating_it(place):
    with pytest.raises(ImproperlyConfigured, match="FORNITURA_DOCUMENTS must") as refusal:
        document_storage(place)
    assert "hunter2" not in str(refusal.value)


def test_an_upload_waits_for_its_confirmation_in_the_shared_storage(as_role, bucket, set_today):
    set_today("2026-02-02")
    client, content = as_role("manager"), (SAMPLES / "forniture.csv").read_bytes()
    url = import_url(IMPORTERS["supplies"])

    preview = client.post(url, {"import_file": SimpleUploadedFile("forniture.csv", content), "format": 0})
    importing.discard_old_uploads()
    assert list(bucket.values()) == [content]
    client.post(url.replace("/import/", "/process_import/"), preview.context["confirm_form"].initial)

    assert list(bucket) == [ImportedFile.objects.get().document.path]


def test_a_bill_is_rendered_into_the_shared_storage(db, bucket):
    stretch_tariffs()
    billed = Billed(starts="2026-01-01")
    billed.read("2025-12-31", "0")
    billed.read("2026-01-31", "100")

    document = rendering.document_of(billed.bill("2026-01"))

    assert bucket[document.path].startswith(b"%PDF")


def test_erasing_a_document_leaves_its_twin(db, bucket, django_capture_on_commit_callbacks):
    first, twin = (Document.objects.keep("modulo.pdf", b"the same") for _ in range(2))

    with django_capture_on_commit_callbacks(execute=True), guards.erasing():
        Document.objects.erase([first.pk])

    assert list(bucket) == [twin.path]
    assert twin.read() == b"the same"
