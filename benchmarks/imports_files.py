"""The files that `benchmarks.imports` reads: an invoice for each contract, and a line for every second."""

import csv
from collections.abc import Iterable, Iterator
from decimal import Decimal
from pathlib import Path
from random import Random
from typing import NamedTuple

from benchmarks.portfolio import DAYS_TO_PAY, MONTH, TODAY
from common.money import format_number
from common.workdays import plus
from contracts.models import Contract

ISSUED_ON = plus(TODAY, -3)
TV_LICENCE = Decimal(9)

# What payers write, and how many in a hundred do.
TEXTS = {
    "Saldo fattura {number}": 45,
    "PAGAMENTO FATT. N. {number} DEL {day} COD. CLIENTE {code}": 20,
    "bolletta {spaced}": 10,
    "Fattura {mistyped}": 3,
    "Cliente {code}": 8,
    "Utenza {point}": 4,
    "Pagamento bolletta": 7,
    "": 3,
}


class Bill(NamedTuple):
    number: str
    point: str
    code: str
    name: str
    total: Decimal
    has_tv_licence: bool


def write(invoices: Path, statement: Path) -> None:
    random = Random(0)
    contracts = Contract.objects.order_by("pk").values_list(
        "pk", "point__code", "customer__code", "customer__name", "pays_tv_licence"
    )
    bills = [
        Bill(f"FT-{ISSUED_ON:%Y-%m}{pk:06}", *who, Decimal(random.randint(3_000, 40_000)) / 100, tv)
        for pk, *who, tv in contracts
    ]
    _save(invoices, _invoice_lines(bills))
    _save(statement, _statement_lines(random.sample(bills, len(bills) // 2), random))


def _save(path: Path, lines: Iterable[list[str]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, delimiter=";").writerows(lines)


def _invoice_lines(bills: list[Bill]) -> Iterator[list[str]]:
    yield [
        "numero",
        "pod_pdr",
        "data_emissione",
        "data_scadenza",
        "consumi_dal",
        "importo",
        "di_cui_canone_tv",
    ]
    days = [f"{day:%d/%m/%Y}" for day in (ISSUED_ON, plus(ISSUED_ON, DAYS_TO_PAY), MONTH)]
    for bill in bills:
        tv_licence = format_number(TV_LICENCE, 2) if bill.has_tv_licence else ""
        yield [bill.number, bill.point, *days, format_number(bill.total, 2), tv_licence]


def _statement_lines(bills: list[Bill], random: Random) -> Iterator[list[str]]:
    """One payer in twenty is someone else, and one in twenty pays only a part."""
    yield ["Data contabile", "Data valuta", "Importo", "Ordinante", "Descrizione", "CRO"]
    for place, bill in enumerate(bills):
        day = f"{plus(ISSUED_ON, 1 + 3 * place // len(bills)):%d/%m/%Y}"
        text = random.choices(list(TEXTS), list(TEXTS.values()))[0].format(
            **bill._asdict(),
            day=f"{ISSUED_ON:%d/%m/%Y}",
            spaced=bill.number.replace("-", " "),
            mistyped=f"{bill.number[:-1]}{(int(bill.number[-1]) + 1) % 10}",
        )
        payer = (random.choice(bills) if random.random() < 0.05 else bill).name.upper()
        amount = bill.total // 20 * 10 if random.random() < 0.05 else bill.total
        yield [day, day, format_number(amount, 2), payer, text, f"{70_000_000_000 + place}"]
