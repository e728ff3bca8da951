"""A small office with one of everything that is hard to copy, and ways to look at it."""

import os
import pickle
import subprocess
import sys
from datetime import date
from decimal import Decimal
from io import StringIO

from django.apps import apps
from django.contrib.auth.models import Group
from django.core.files.base import ContentFile
from django.core.files.storage import Storage
from django.core.management import call_command
from django.utils import timezone

from billing.models import Curve
from billing.services.pricing import tariffs
from common.models import ClosingDay, Document, User
from contracts.models import CareEvent
from tests.billed import Billed, stretch_tariffs
from tests.story import Story

AWKWARD = 'Niccolò d\'Aquino\t"€" \\N \\. 🙂\r\n100%s'
EVERY_BYTE = bytes(range(256))


class Bucket(Storage):
    """Like S3, it has no local paths: `path` raises NotImplementedError."""

    files = {}

    def _open(self, name, mode="rb"):
        if name not in self.files:
            raise FileNotFoundError(name)
        return ContentFile(self.files[name], name)

    def _save(self, name, content):
        self.files[name] = content.read()
        return name

    def exists(self, name):
        return name in self.files

    def delete(self, name):
        self.files.pop(name, None)

    def listdir(self, path):
        return [], [name.removeprefix(f"{path}/") for name in self.files if name.startswith(f"{path}/")]

    def get_modified_time(self, name):
        return timezone.now()


def fill():
    story = Story(pec="cliente@pec.example.com")
    story.invoice = story.bill("1234.56")
    story.run().pay("0.07", story.invoice)
    stretch_tariffs()
    billed = Billed(starts="2026-01-01")
    billed.read("2025-12-31", "0.001")
    billed.read("2026-01-31", "123.457")
    assert billed.bill("2026-01", on="2026-02-02")
    tariffs.load_bundled()  # as a restore, like any `migrate`, would
    user = User.objects.create(username="credito", first_name=AWKWARD, last_login=timezone.now())
    user.groups.add(Group.objects.get(name="credit"))
    story.change(story.contract.point, power_kw=Decimal("4.5"), available_power_kw=Decimal("4.95"))
    CareEvent(happened_on=story.today, text=AWKWARD).file_under(story.contract).save()
    Curve.objects.create(point=story.contract.point, month=date(2026, 1, 1), packed=EVERY_BYTE, origin="")
    ClosingDay.objects.create(day=date(2026, 12, 7), name="Patrono").delete()
    for _copy in range(2):
        Document.objects.keep("lettera.pdf", EVERY_BYTE)
    return story


def everything():
    """Each table as the models read it, which shares no code with the backup."""
    rows = {
        model._meta.db_table: list(model._base_manager.order_by(model._meta.pk.attname).values())
        for model in apps.get_models(include_auto_created=True)
        if not model._meta.proxy
    }
    return rows | {"bytes": [document.read() for document in Document.objects.order_by("pk")]}


def command(*arguments):
    output = StringIO()
    call_command(*map(str, arguments), stdout=output, stderr=StringIO())
    return output.getvalue()


ELSEWHERE = """
import pickle, sys, django
from django.conf import settings
settings.LANGUAGE_CODE = "en"
if not {migrations}:
    settings.MIGRATION_MODULES = {{name.rpartition(".")[2]: None for name in settings.INSTALLED_APPS}}
django.setup()
from tests.ops.office import command, everything
if not {migrations}:
    command("migrate", "--run-syncdb", "--skip-checks")
for arguments in {commands!r}:
    command(*arguments)
sys.stdout.buffer.write(pickle.dumps(everything()))
"""


def elsewhere(home, *commands, database_url="", migrations=False):
    """Runs commands in another installation, by default on SQLite, and returns all that it then holds."""
    script = ELSEWHERE.format(migrations=migrations, commands=[list(map(str, each)) for each in commands])
    environment = os.environ | {
        "DJANGO_SETTINGS_MODULE": "backoffice.settings",
        "PYTHONPATH": os.pathsep.join(sys.path),
        "FORNITURA_HOME": str(home),
        "FORNITURA_TODAY": "2026-02-02",
        "DATABASE_URL": database_url,
    }
    done = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    return pickle.loads(done.stdout)
