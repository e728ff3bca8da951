"""What one FatturaPA invoice says is owed: by whom, for which supply point, and by when."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from django.utils.translation import gettext as _

from common.errors import Refusal
from common.money import ZERO, to_cents, total
from common.tables.dates import FIRST_YEAR, LAST_YEAR
from common.xml import Element, text
from contracts.rules.points import is_pdr, is_pod

CREDIT_NOTE_TYPES = ("TD04", "TD08")
# The schema allows 20. This is what the ledger can hold, with room to add the year.
LONGEST_NUMBER = 45

_DOCUMENT = "DatiGenerali/DatiGeneraliDocumento"
_LINES = "DatiBeniServizi/DettaglioLinee"
_SUMMARIES = "DatiBeniServizi/DatiRiepilogo"

_NUMBER = re.compile(r"[+-]?[0-9]{1,11}(\.[0-9]{1,12})?")
_DATE = re.compile(r"([0-9]{4}-[0-9]{2}-[0-9]{2})([T ][0-9:.]+)?(Z|[+-][0-9]{2}:?[0-9]{2})?")
_TV_LICENCE = re.compile(r"\b(canone|abbonamento)\b.{0,40}\b(rai\b|tv\b|(radio)?televisi)", re.IGNORECASE)
_EXTRA = re.compile(
    r"\binteress[ei]\b.{0,30}\b(mora|ritard)|\b(in|di) mora\b|\bsollecit[oi]\b|\bc[ .-]?mor\b", re.IGNORECASE
)


@dataclass(frozen=True)
class Due:
    due_on: date | None
    amount: Decimal


@dataclass(frozen=True)
class EInvoice:
    """No amount is negative. The instalments add up to `owed`, and the two parts fit in it."""

    type: str
    is_credit_note: bool
    number: str
    issued_on: date
    seller_vat: str
    customer_name: str
    customer_tax_code: str
    customer_vat: str
    point_codes: tuple[str, ...]
    owed: Decimal
    instalments: tuple[Due, ...]
    tv_licence: Decimal
    extras: Decimal
    consumption_from: date | None
    corrects: tuple[str, ...]
    source: str = ""


def read_body(header: Element, body: Element, position: int, source: str) -> EInvoice:
    try:
        return _read(header, body, source)
    except Refusal as refusal:
        number = text(body, f"{_DOCUMENT}/Numero")[:LONGEST_NUMBER] or f"#{position}"
        raise Refusal(_("Invoice %(number)s: %(cause)s") % {"number": number, "cause": refusal}) from refusal


def _read(header: Element, body: Element, source: str) -> EInvoice:
    if (currency := _required(body, f"{_DOCUMENT}/Divisa").upper()) != "EUR":
        raise Refusal(_("It is in %(currency)s. Only euros are accepted.") % {"currency": currency})
    if len(number := _required(body, f"{_DOCUMENT}/Numero")) > LONGEST_NUMBER:
        raise _unreadable("Numero", number)
    kind = _required(body, f"{_DOCUMENT}/TipoDocumento").upper()
    issued_on = _date(body, f"{_DOCUMENT}/Data")
    stated, payments = _stated_total(body), _payments(body, issued_on)
    is_negative = (stated or total(due.amount for due in payments)) < 0
    is_credit_note = is_negative or kind in CREDIT_NOTE_TYPES
    instalments = _instalments(payments, stated, is_credit_note)
    owed = total(due.amount for due in instalments)

    lines = body.findall(_LINES)
    tv_licence = min(_part(body, _TV_LICENCE), owed)
    starts = (_date(line, "DataInizioPeriodo") for line in lines if text(line, "DataInizioPeriodo"))
    customer = header.find("CessionarioCommittente/DatiAnagrafici")
    person = f"{text(customer, 'Anagrafica/Nome')} {text(customer, 'Anagrafica/Cognome')}".strip()
    return EInvoice(
        type=kind,
        is_credit_note=is_credit_note,
        number=number,
        issued_on=issued_on,
        seller_vat=_vat(_required(header, "CedentePrestatore/DatiAnagrafici/IdFiscaleIVA/IdCodice")),
        customer_name=text(customer, "Anagrafica/Denominazione") or person,
        customer_tax_code=text(customer, "CodiceFiscale").upper(),
        customer_vat=_vat(text(customer, "IdFiscaleIVA/IdCodice")),
        point_codes=_point_codes(lines),
        owed=owed,
        instalments=instalments,
        tv_licence=tv_licence,
        extras=min(_part(body, _EXTRA, unless=_TV_LICENCE), owed - tv_licence),
        consumption_from=min(starts, default=None),
        corrects=_distinct(
            text(linked, "IdDocumento") for linked in body.iterfind("DatiGenerali/DatiFattureCollegate")
        ),
        source=source,
    )


def _stated_total(body: Element) -> Decimal | None:
    """The total, else the summaries, less what the customer pays straight to the State."""
    summaries = body.findall(_SUMMARIES)
    split = total(_number(each, "Imposta") for each in summaries if _is_split(each))
    withheld = total(_number(each, "ImportoRitenuta") for each in body.iterfind(f"{_DOCUMENT}/DatiRitenuta"))
    gross = total(_number(each, "ImponibileImporto") + _number(each, "Imposta") for each in summaries)
    if text(body, f"{_DOCUMENT}/ImportoTotaleDocumento"):
        stated = _number(body, f"{_DOCUMENT}/ImportoTotaleDocumento")
        # Some programs have already taken them off.
        if abs(stated) in (abs(gross - split), abs(gross - split) - abs(withheld)):
            gross = gross.copy_sign(stated)
        else:
            gross = stated
    elif not summaries:
        return None
    return to_cents(max(abs(gross) - abs(split) - abs(withheld), ZERO).copy_sign(gross))


def _is_split(summary: Element) -> bool:
    return text(summary, "EsigibilitaIVA").upper() == "S"


def _payments(body: Element, issued_on: date) -> list[Due]:
    return [
        Due(_due_on(detail, issued_on), to_cents(_number(detail, "ImportoPagamento")))
        for detail in body.iterfind("DatiPagamento/DettaglioPagamento")
    ]


def _due_on(detail: Element, issued_on: date) -> date | None:
    if text(detail, "DataScadenzaPagamento"):
        return _date(detail, "DataScadenzaPagamento")
    days = text(detail, "GiorniTerminiPagamento")
    if not days:
        return None
    if not re.fullmatch("[0-9]{1,3}", days):
        raise _unreadable("GiorniTerminiPagamento", days)
    reference = "DataRiferimentoTerminiPagamento"
    return (_date(detail, reference) if text(detail, reference) else issued_on) + timedelta(int(days))


def _instalments(payments: list[Due], stated: Decimal | None, is_credit_note: bool) -> tuple[Due, ...]:
    """Earliest first, and at least one."""
    balance = total(due.amount for due in payments)
    # A credit note's payment block may well say that there is nothing to pay.
    if not payments or (is_credit_note and not balance):
        if stated is None:
            raise Refusal(_("It has no payment, no total and no VAT summary."))
        return (Due(None, abs(stated)),)
    if balance < 0 and not is_credit_note:
        raise Refusal(_("Its total is a charge, but its payments add up to a credit."))
    dues = [Due(due.due_on, -due.amount if balance < 0 else due.amount) for due in payments]
    dues.sort(key=lambda due: due.due_on or date.max)
    # The whole total, once for each way to pay it, is still one debt.
    if stated and all(due.amount == abs(stated) for due in dues):
        return (dues[0],)

    deduction = -total(due.amount for due in dues if due.amount < 0)
    left = []
    for due in (due for due in dues if due.amount > 0):
        taken = min(deduction, due.amount)
        deduction -= taken
        if due.amount > taken:
            left.append(Due(due.due_on, due.amount - taken))
    return tuple(left) or (Due(dues[0].due_on, ZERO),)


def _part(body: Element, described: re.Pattern[str], unless: re.Pattern[str] | None = None) -> Decimal:
    """The lines so described, with the VAT owed on them. Nothing if they run against the rest."""
    summaries = body.findall(_SUMMARIES)
    split_rates = {_number(each, "AliquotaIVA") for each in summaries if _is_split(each)}
    amount = ZERO
    for line in body.iterfind(_LINES):
        description = text(line, "Descrizione")
        if described.search(description) and not (unless and unless.search(description)):
            rate = _number(line, "AliquotaIVA")
            amount += _number(line, "PrezzoTotale") * (1 if rate in split_rates else 1 + rate / 100)
    if total(_number(each, "ImponibileImporto") for each in summaries) < 0:
        amount = -amount
    return to_cents(amount) if amount > 0 else ZERO


def _point_codes(lines: list[Element]) -> tuple[str, ...]:
    sure, possible = [], []
    for line in lines:
        for field in line.iterchildren("CodiceArticolo", "AltriDatiGestionali"):
            value = text(field, "CodiceValore", "RiferimentoTesto").upper()
            label = f"{text(field, 'CodiceTipo', 'TipoDato').upper()} {value}"
            for code in (value.replace(" ", ""), *re.findall("[A-Z0-9]+", value)):
                if is_pod(code) or (is_pdr(code) and re.search("PDR|POD|PUNTO", label)):
                    sure.append(code)
                # A meter's serial number or a bar code can have fourteen digits too.
                elif is_pdr(code) and not re.search("MATR|EAN|GTIN", label):
                    possible.append(code)
    return _distinct(sure or possible)


def _distinct(values: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(filter(None, values)))


def _vat(code: str) -> str:
    return code.upper().replace(" ", "").removeprefix("IT")


def _required(element: Element, path: str) -> str:
    if value := text(element, path):
        return value
    raise Refusal(_("%(element)s is missing.") % {"element": path.rpartition("/")[2]})


def _number(element: Element, path: str) -> Decimal:
    value = _required(element, path)
    if not _NUMBER.fullmatch(value):
        raise _unreadable(path, value)
    return Decimal(value)


def _date(element: Element, path: str) -> date:
    """The day as written: a zone does not move it."""
    value = _required(element, path)
    if match := _DATE.fullmatch(value):
        with suppress(ValueError):
            day = date.fromisoformat(match[1])
            if FIRST_YEAR <= day.year <= LAST_YEAR:
                return day
    raise _unreadable(path, value)


def _unreadable(path: str, value: str) -> Refusal:
    message = _("%(element)s is “%(value)s”, which FatturaPA does not allow there.")
    return Refusal(message % {"element": path.rpartition("/")[2], "value": value[:50]})
