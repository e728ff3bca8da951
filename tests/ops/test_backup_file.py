"""A file is checked before any database is opened: none of these tests has one."""

from datetime import UTC, datetime

import pytest
from django.apps import apps
from django.db import models
from msgspec.structs import replace

from backoffice.backup import restoring, tables
from backoffice.backup.archive import Manifest, Writer
from common.errors import Refusal

MANIFEST = Manifest(
    format=1,
    release="0.1.0",
    made_at=datetime(2026, 2, 2, tzinfo=UTC),
    is_sandbox=True,
    database="sqlite",
    key_fingerprint="",
    migrations=[],
    columns={"common_counter": ["series", "last"]},
    last_ids={},
)


@pytest.fixture
def make(tmp_path):
    def backup(document="ab/abc", **changes):
        with (tmp_path / "office.tar").open("wb") as output:
            writer = Writer(output, replace(MANIFEST, **changes))
            writer.add_rows("common_counter", [["BOL-2026", 7]])
            writer.add_document(document, b"a letter")
            writer.seal(damaged_documents=0)
        return tmp_path / "office.tar"

    return backup


def test_a_whole_file_gives_back_what_was_put_in(make):
    contents = list(restoring.verify(make()).contents())

    assert contents == [("common_counter", [["BOL-2026", 7]]), ("ab/abc", b"a letter")]


def test_a_file_cut_short_anywhere_is_refused(make):
    file = make()
    whole = file.read_bytes()
    for length in range(0, len(whole.rstrip(b"\0")), 61):
        file.write_bytes(whole[:length])
        with pytest.raises(Refusal, match="cut short, altered, or not"):
            restoring.verify(file)


@pytest.mark.parametrize(
    "text",
    [
        b"a letter",
        b"ab/abc",
        b"0.1.0",
        b"\x1f\x8b",
        b"series",
        b"seal.json",
        b'"common_counter":1',
        b'"documents":1',
    ],
)
def test_a_file_with_one_bit_changed_is_refused(make, text):
    file = make()
    content = bytearray(file.read_bytes())
    content[content.index(text) + len(text) - 1] ^= 1
    file.write_bytes(content)

    with pytest.raises(Refusal, match="cut short, altered, or not"):
        restoring.verify(file)


@pytest.mark.parametrize(
    ("changes", "why"),
    [
        ({"format": 2}, "newer release"),
        ({"migrations": [("common", "9999_future")]}, "newer release"),
        ({"is_sandbox": False}, "of a live database"),
        ({"document": "../secret-key"}, "not a Fornitura backup"),
        ({"columns": {}}, "not a Fornitura backup"),
    ],
)
def test_a_file_that_is_not_for_this_installation_is_refused(make, changes, why):
    with pytest.raises(Refusal, match=why):
        restoring.verify(make(**changes))


def test_a_sandbox_never_becomes_live(make, settings):
    settings.FORNITURA_SANDBOX = False

    with pytest.raises(Refusal, match="of a sandbox"):
        restoring.verify(make())


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(Refusal, match=r"gone\.tar can't be read"):
        restoring.verify(tmp_path / "gone.tar")


def test_every_field_has_a_form_in_a_backup_and_a_new_kind_is_noticed():
    for table in tables.tables_of(apps).values():
        for field in table.fields.values():
            tables.encoder(field)
    with pytest.raises(NotImplementedError):
        tables.encoder(models.DurationField())
