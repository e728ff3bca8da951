import re
import shutil
import subprocess
import sys
from pathlib import Path

import polib
import pytest
from django.core.management import call_command

ROOT = Path(__file__).parents[1]
CATALOGUE = Path("locale/it/LC_MESSAGES/django.po")
SOURCES = ("backoffice", "billing", "common", "contracts", "dunning", "templates", "locale")


def test_every_entry_is_translated_with_the_same_placeholders():
    for entry in polib.pofile(ROOT / CATALOGUE):
        assert entry.translated(), entry.msgid
        for italian in entry.msgstr_plural.values() or [entry.msgstr]:
            assert set(re.findall(r"%\(\w+\)\w", italian)) == set(re.findall(r"%\(\w+\)\w", entry.msgid))


@pytest.mark.skipif(not shutil.which("xgettext"), reason="Needs GNU gettext.")
def test_the_catalogue_has_every_string_in_the_source(tmp_path):
    for name in SOURCES:
        shutil.copytree(ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("__pycache__"))
    extract = [sys.executable, "-m", "django", "makemessages", "--locale", "it", "--no-obsolete"]
    subprocess.run(extract, cwd=tmp_path, check=True, env={"PATH": Path(shutil.which("xgettext")).parent})

    assert [entry.msgid for entry in polib.pofile(tmp_path / CATALOGUE) if not entry.translated()] == []


@pytest.mark.django_db
def test_the_migrations_match_the_models(capsys):
    call_command("makemigrations", "--check", "--dry-run")
    assert "No changes" in capsys.readouterr().out


def test_no_string_hides_from_gettext_inside_an_f_string():
    known = {entry.msgid for entry in polib.pofile(ROOT / CATALOGUE)}
    hidden = {
        text
        for name in SOURCES
        for path in (ROOT / name).rglob("*.py")
        for text in re.findall(r"\b_\('([^']+)'\)", path.read_text())
    }
    assert hidden - known == set()
