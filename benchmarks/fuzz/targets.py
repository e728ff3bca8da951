"""What is fuzzed: each bare parser, and each importer with a database behind it."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from django.core.serializers.json import DjangoJSONEncoder
from django.db import connection, transaction

from backoffice.files import IMPORTERS
from backoffice.services.inspection import inspect
from benchmarks.fuzz import seeds
from benchmarks.fuzz.seeds import Files
from billing.formats.debit_reports import read_debit_report
from billing.formats.fatturapa import read_invoices
from billing.formats.metering import read_metering
from billing.formats.sdi.receipts import read_receipts
from billing.formats.statements import read_statements
from billing.services.pricing.simulation import simulate
from billing.services.receivables import checks
from common.errors import Refusal
from common.mail import pec
from common.tables import read_table
from contracts.formats import voltura_form
from contracts.formats.prices import read_prices

MOVE_MONEY = ("invoices", "payments", "statements")


class Broken(Exception):
    """An import that did not crash, but did not keep its promise either."""


@dataclass(frozen=True)
class Target:
    """`take` has a file's name and bytes, and raises Refusal unless it accepts them."""

    files: Callable[[], Files]
    take: Callable[[str, bytes], None]


def all_targets() -> dict[str, Target]:
    office = seeds.open_office()

    def among(*kinds: str, named: str = "") -> Callable[[], Files]:
        return lambda: {name: file for kind in kinds for name, file in office[kind].items() if named in name}

    def table(kind: str) -> Callable[[bytes], object]:
        return partial(read_table, columns=IMPORTERS[kind].columns)

    parsers = {
        "table": (among("supplies"), table("supplies")),
        "workbook": (seeds.workbooks, table("payments")),
        "statement": (among("statements"), lambda file: read_debit_report(file) or read_statements(file)),
        "fatturapa": (lambda: _without_tables(office["invoices"]), read_invoices),
        "sdi-receipt": (among("sdi-receipts"), read_receipts),
        "metering": (among("readings"), read_metering),
        "prices": (among("indices"), read_prices),
        "pec": (among("deliveries", named=".eml"), pec.read_receipt),
        "voltura-form": (seeds.voltura_forms, voltura_form.read),
        "simulation": (seeds.simulations, simulate),
        "inspect": (lambda: _inspected(office), _inspect),
    }
    rows = _row_counts()
    return {name: Target(files, partial(_parse, read)) for name, (files, read) in parsers.items()} | {
        f"import-{kind}": Target(among(kind), partial(_import, kind, rows)) for kind in IMPORTERS
    }


def _without_tables(files: Files) -> Files:
    return {name: file for name, file in files.items() if not name.endswith(".csv")}


def _inspected(office: dict[str, Files]) -> Files:
    every = {name: file for files in office.values() for name, file in files.items()}
    del every["ricevute.zip"]  # it takes PEC receipts one at a time
    return every


def _inspect(content: bytes) -> bytes:
    return json.dumps(inspect(content), cls=DjangoJSONEncoder, ensure_ascii=False).encode()


def _parse(read: Callable[[bytes], object], _name: str, content: bytes) -> None:
    with transaction.atomic():
        found = read(content)
    if found is None:
        raise Refusal("Another kind of file.")
    if problems := getattr(found, "problems", None):
        raise Refusal("\n".join(map(str, problems)))


def _import(kind: str, rows_before: tuple[int, ...], name: str, content: bytes) -> None:
    with transaction.atomic():
        report = IMPORTERS[kind](seeds.TODAY).run(name, content)
        problems = "\n".join(map(str, report.problems))
        if problems and _row_counts() != rows_before:
            raise Broken("A refused file left rows behind.")
        # Nobody else is here, so that message hides a constraint which the importer did not check.
        if "in the meantime" in problems:
            raise Broken("Only the database stopped it.")
        if not problems and kind in MOVE_MONEY and (finding := next(checks.findings(), None)):
            raise Broken(finding)
        transaction.set_rollback(True)
    if problems:
        raise Refusal(problems)


def _row_counts() -> tuple[int, ...]:
    tables = sorted(connection.introspection.django_table_names())
    with connection.cursor() as cursor:
        cursor.execute("SELECT " + ", ".join(f'(SELECT COUNT(*) FROM "{table}")' for table in tables))
        return tuple(cursor.fetchone())
