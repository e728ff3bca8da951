import json
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder

from backoffice.services.inspection import inspect
from common import commands


class Command(commands.Command):
    help = "Say, as JSON, what a bank file, an e-invoice, a PEC receipt or a table holds. Nothing is stored."
    needs_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        summary = inspect(commands.read_file(file))
        self.stdout.write(json.dumps(summary, cls=DjangoJSONEncoder, ensure_ascii=False, indent=1))
