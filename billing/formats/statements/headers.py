"""What the headers of a home-banking table mean, whichever bank wrote them."""

import re
from collections.abc import Sequence
from enum import IntEnum, auto
from functools import lru_cache
from itertools import zip_longest
from typing import NamedTuple

from common.tables import Cell, Line, cell_text
from common.tables.text import match_key

# Enough to tell a CSV's separator.
USUAL = (
    *("data", "data contabile", "data operazione", "data valuta", "valuta", "descrizione", "causale"),
    *("importo", "dare", "avere", "entrate", "uscite", "accrediti", "addebiti"),
    *("date", "description", "amount", "currency"),
)


class Role(IntEnum):
    BOOKED_ON = auto()
    VALUE_ON = auto()
    AMOUNT = auto()
    CREDIT = auto()
    DEBIT = auto()
    SIGN = auto()
    BALANCE = auto()
    CURRENCY = auto()
    STATUS = auto()
    TEXT = auto()
    NOTE = auto()  # text too, but any kind of table may have it
    PAYER = auto()
    PAYEE = auto()
    COUNTERPARTY = auto()
    IBAN = auto()
    ACCOUNT = auto()
    REFERENCE = auto()
    END_TO_END_ID = auto()
    MANDATE_ID = auto()
    FOREIGN = auto()  # belongs to a list of invoices, payments or supplies


_OF_MOVEMENT = r"(?:(?:del|dell|della|di)?(?:operazione|movimento|transazione))?"
_CURRENCY = r"(?:in)?(?P<currency>euro?|usd|gbp|chf|jpy|sek|nok|dkk|pln|czk|huf|ron|cad|aud|cny)"
_IN_CURRENCY = rf"(?:{_CURRENCY})?"
_SIDE = r"(?:import[oi]|moviment[oi]|mov)?(?:in|a)?"
_DATE = r"(?:data|dt)(?:di|del|dell|della)?"

# Matched against a header without its case, accents, blanks and punctuation. The first that fits gives the
# meaning, and of two columns with one meaning the one listed earlier is the better.
_MEANINGS = {
    Role.FOREIGN: (
        r"(?:numero|num|nr?)?fattura|codicecliente|pod|pdr|podpdr|dataemissione|numerocomunicazione",
    ),
    Role.BOOKED_ON: (
        rf"{_DATE}(?:cont|contab\w*|reg|registr\w*|completamento|regolamento)(?:utc|locale?)?",
        r"(?:book(?:ing|ed)|posting|completed|settlement|accounting)date\w*|datecompleted\w*",
        rf"{_DATE}(?:op|oper\w*|mov\w*|transazione|esecuzione|accredito)",
        r"data|date|datae?ora|giorno|(?:transaction|operation|entry)date\w*",
        r"contabile|registrazione",
    ),
    Role.VALUE_ON: (rf"{_DATE}val\w*|valuedate\w*", r"valuta|val"),
    Role.SIGN: (
        r"segno\w*|sign|side|d[ac]|[ac]d|dareavere|debitocredito|debitcredit|creditdebit|entrateuscite",
    ),
    Role.CREDIT: (
        rf"{_SIDE}(?:avere|entrat[ae]|accredit[oi]|credit[ois]?|moneyin|paidin)(?:amount)?{_IN_CURRENCY}",
    ),
    Role.DEBIT: (
        rf"{_SIDE}(?:dare|uscit[ae]|addebit[oi]|debit[ois]?|moneyout|paidout)(?:amount)?{_IN_CURRENCY}",
    ),
    Role.AMOUNT: (
        rf"(?:import[oi]|ammontare|amount|transactionamount){_OF_MOVEMENT}{_IN_CURRENCY}",
        rf"(?:importo(?:totale|contabile|netto|consegno)|totalamount)(?:inclvat|iva\w+)?{_IN_CURRENCY}",
        rf"(?:controvalore|valore|somma)?{_CURRENCY}",
    ),
    Role.BALANCE: (r"saldo\w*|(?:running)?balance\w*|disponibile",),
    Role.CURRENCY: (
        rf"(?:cod|codice)?(?:divisa|div|moneta|ccy|(?:payment)?currency)(?:conto)?{_OF_MOVEMENT}",
    ),
    Role.STATUS: (rf"stato{_OF_MOVEMENT}|state|status|contabilizzazione|contabilizzat[oa]|esito",),
    Role.END_TO_END_ID: (r"(?:id)?(?:endtoend|e2e)\w*",),
    Role.MANDATE_ID: (r"(?:id|cod|codice|rif|riferimento)?mandato|mandate(?:id|reference)?",),
    Role.IBAN: (
        r"iban(?:del|della)?(?:ordinante|controparte|mittente|debitore)|(?:partner|counterparty)iban",
        r"iban",
    ),
    Role.ACCOUNT: (r"(?:iban|n|nr|numero)?(?:del|di)?(?:conto(?:corrente|ocarta)?|rapporto)|accountiban",),
    Role.PAYER: (r"(?:nome|nominativo)?(?:ordinante|mittente|debitore|pagatore)|(?:payer|sender)(?:name)?",),
    Role.PAYEE: (r"(?:nome)?beneficiario|payee|beneficiary",),
    Role.COUNTERPARTY: (
        r"(?:nome)?(?:della|del)?(?:controparte|partner)|(?:counterparty|partner)(?:name)?",
        r"nominativo|ordinantebeneficiario|beneficiarioordinante",
    ),
    Role.REFERENCE: (
        r"(?:id|identificativo)(?:della)?(?:transazione|movimento|operazione|univoco)|transactionid",
        r"codiceidentificativo|(?:rif|riferimento)banca\w*|cro|trn|crotrn",
    ),
    Role.TEXT: (
        r"desc\w*|caus\w*|dettagli\w*|details|(?:tipo|tipologia)?(?:di)?(?:operazione|movimento)",
        r"motiv\w+|osservazioni|informazioni\w*|paymentreference|remittance\w*|narrative|memo|concetto",
    ),
    Role.NOTE: (r"not[ae]|notes|reference|riferiment[oi]\w*|parolachiave|(?:cod|codice)fiscaleordinante",),
}
_PATTERNS = [(role, re.compile(pattern)) for role, patterns in _MEANINGS.items() for pattern in patterns]
_LONGEST_HEADER = 60
_FIGURES_ONLY = re.compile(r"[-+€ ]*\d[-\d.,/:€ ]*")

FIGURES = (Role.AMOUNT, Role.CREDIT, Role.DEBIT)
_OF_A_BANK = {Role.TEXT, Role.VALUE_ON, Role.BALANCE, Role.PAYER, Role.PAYEE, Role.COUNTERPARTY, Role.DEBIT}


class Heading(NamedTuple):
    rank: int
    role: Role
    label: str
    currency: str  # if the header names one


class Header(NamedTuple):
    line: Line
    headings: dict[int, Heading]  # by position
    height: int


def find_header(line: Line, below: Line | None) -> Header | None:
    """The header that starts on this line, which may go on in the one below."""
    if not _is_wording(line):
        return None
    headings, height = _headings([(cell,) for cell in line.cells]), 1
    if headings and below and _is_wording(below):
        stacked = _headings(_stacked(line.cells, below.cells))
        lower = _headings([(cell,) for cell in below.cells])
        # Above a header that is whole by itself there is usually only the preamble.
        if len(stacked) > len(headings) and (_is_complete(headings) or not _is_complete(lower)):
            headings, height = stacked, 2
    return Header(line, headings, height) if _is_complete(headings) else None


def _is_wording(line: Line) -> bool:
    return all(isinstance(cell, str) and not _FIGURES_ONLY.fullmatch(cell) for cell in line.cells)


def _is_complete(headings: dict[int, Heading]) -> bool:
    roles = {heading.role for heading in headings.values()}
    return (
        not roles.isdisjoint((Role.BOOKED_ON, Role.VALUE_ON))
        and not roles.isdisjoint((*FIGURES, Role.SIGN))
        and not roles.isdisjoint(_OF_A_BANK)
        # A bank's table with a column that someone added for the invoice still has its value date.
        and (Role.FOREIGN not in roles or Role.VALUE_ON in roles)
    )


def _stacked(upper: Sequence[Cell], lower: Sequence[Cell]) -> list[tuple[Cell, ...]]:
    """Each column's possible labels. “Data” may be merged over both “Operaz.” and “Valuta”."""
    labels: list[tuple[Cell, ...]] = []
    group: Cell = ""
    for top, bottom in zip_longest(upper, lower, fillvalue=""):
        group = top or group
        labels.append((f"{group} {bottom}", bottom, top) if bottom else (top,))
    return labels


def _headings(labels: Sequence[tuple[Cell, ...]]) -> dict[int, Heading]:
    found = (next(filter(None, (_heading(cell_text(label)) for label in each)), None) for each in labels)
    return {position: heading for position, heading in enumerate(found) if heading}


@lru_cache(maxsize=1024)
def _heading(label: str) -> Heading | None:
    if not 0 < len(label) <= _LONGEST_HEADER:
        return None
    key = "segno" if label == "+/-" else match_key(label.replace("€", " eur "))
    for rank, (role, pattern) in enumerate(_PATTERNS):
        if match := pattern.fullmatch(key):
            return Heading(rank, role, label, match.groupdict().get("currency") or "")
    return None
