import json
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder

from billing.services.pricing.simulation import simulate
from common import commands


class Command(commands.Command):
    help = "Price a JSON request with the engine that prices bills. Nothing is stored."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        priced = simulate(commands.read_file(file))
        self.stdout.write(json.dumps(priced, cls=DjangoJSONEncoder, ensure_ascii=False, indent=1))
