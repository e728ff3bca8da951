"""The seller's bank: its statements and reports, written as files and imported like anyone else's."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from xml.sax.saxutils import escape

from billing.models import Debit, DebitBatch, Movement, Statement
from billing.services.bank.statement_import import StatementsImporter
from common.errors import Refusal
from common.models.fields import money_sum
from contracts.services.bundled import FICTITIOUS_SELLER

FILE_PREFIX = "banca-immaginaria-"
OPENING_BALANCE = Decimal(50_000)
MONTHLY_FEE = Decimal("12.50")


@dataclass(frozen=True)
class Entry:
    """Money out has a negative amount."""

    amount: Decimal
    text: str
    name: str = ""
    iban: str = ""
    reference: str = ""
    end_to_end_id: str = "NOTPROVIDED"
    return_reason: str = ""


def own_entries(today: date) -> Iterator[Entry]:
    """What no customer sends: the proceeds of the day's direct debits, and the account's fee."""
    for batch in DebitBatch.objects.filter(collect_on=today).order_by("pk"):
        standing = batch.debits.exclude(state=Debit.State.FAILED)
        if amount := standing.aggregate(sum=money_sum("amount"))["sum"]:
            yield Entry(amount, f"ACCREDITO INCASSI SDD DISTINTA {batch.number}")
    if not Statement.objects.filter(closed_on__gte=today.replace(day=1)).exists():
        yield Entry(-MONTHLY_FEE, "CANONE MENSILE E SPESE DI TENUTA CONTO")


def send_statement(entries: Sequence[Entry], today: date) -> None:
    """A camt.053. Even an empty one counts, since it shows that nobody has paid."""
    stem = f"{FILE_PREFIX}{today}"
    name = f"{stem}-{Statement.objects.filter(file_name__startswith=stem).count() + 1}"
    booked = Movement.objects.filter(statement__file_name__startswith=FILE_PREFIX)
    opening = OPENING_BALANCE + booked.aggregate(sum=money_sum("amount"))["sum"]
    closing = opening + sum(entry.amount for entry in entries)
    identity = name.removeprefix(FILE_PREFIX)
    created = f"<CreDtTm>{today}T18:00:00</CreDtTm>"
    body = "\n".join(
        [
            f"<BkToCstmrStmt><GrpHdr><MsgId>{identity}</MsgId>{created}</GrpHdr>",
            f"<Stmt><Id>{identity}</Id>{created}",
            f"<Acct><Id><IBAN>{FICTITIOUS_SELLER['iban']}</IBAN></Id><Ccy>EUR</Ccy></Acct>",
            _balance("OPBD", opening, today),
            _balance("CLBD", closing, today),
            *(_entry(entry, today) for entry in entries),
            "</Stmt></BkToCstmrStmt>",
        ]
    )
    _deliver(name, "camt.053.001.02", body, today)


def reject(debit: Debit, reason: str, today: date) -> None:
    """A pain.002, before the collection day."""
    batch = debit.batch.number
    body = f"""<CstmrPmtStsRpt>
<GrpHdr><MsgId>ESITO-{debit.end_to_end_id}</MsgId><CreDtTm>{today}T09:00:00</CreDtTm></GrpHdr>
<OrgnlGrpInfAndSts><OrgnlMsgId>{batch}</OrgnlMsgId><OrgnlMsgNmId>pain.008</OrgnlMsgNmId></OrgnlGrpInfAndSts>
<OrgnlPmtInfAndSts><OrgnlPmtInfId>{batch}</OrgnlPmtInfId>
<TxInfAndSts><OrgnlEndToEndId>{debit.end_to_end_id}</OrgnlEndToEndId><TxSts>RJCT</TxSts>
<StsRsnInf><Rsn><Cd>{reason}</Cd></Rsn></StsRsnInf></TxInfAndSts></OrgnlPmtInfAndSts></CstmrPmtStsRpt>"""
    _deliver(f"{FILE_PREFIX}esito-{debit.end_to_end_id}", "pain.002.001.03", body, today)


def _deliver(name: str, schema: str, body: str, today: date) -> None:
    content = (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        f'<Document xmlns="urn:iso:std:iso:20022:tech:xsd:{schema}">\n{body}\n</Document>\n'
    )
    report = StatementsImporter(today).run(f"{name}.xml", content.encode())
    if report.problems:
        raise Refusal(f"{name}.xml: {report.problems[0]}")


def _amount(amount: Decimal) -> str:
    return f'<Amt Ccy="EUR">{abs(amount):.2f}</Amt><CdtDbtInd>{"DBIT" if amount < 0 else "CRDT"}</CdtDbtInd>'


def _balance(kind: str, amount: Decimal, today: date) -> str:
    return f"<Bal>{_optional('Tp/CdOrPrtry/Cd', kind)}{_amount(amount)}<Dt><Dt>{today}</Dt></Dt></Bal>"


def _optional(path: str, text: str) -> str:
    tags = path.split("/") if text else []
    return "".join([*(f"<{tag}>" for tag in tags), escape(text), *(f"</{tag}>" for tag in reversed(tags))])


def _entry(entry: Entry, today: date) -> str:
    role = "Dbtr" if entry.amount > 0 or entry.return_reason else "Cdtr"
    party = _optional(f"{role}/Nm", entry.name) + _optional(f"{role}Acct/Id/IBAN", entry.iban)
    return (
        f"<Ntry>{_amount(entry.amount)}<Sts>BOOK</Sts><BookgDt><Dt>{today}</Dt></BookgDt>"
        f"{_optional('AcctSvcrRef', entry.reference)}<BkTxCd/><NtryDtls><TxDtls>"
        f"{_optional('Refs/EndToEndId', entry.end_to_end_id)}<RltdPties>{party}</RltdPties>"
        f"{_optional('RmtInf/Ustrd', entry.text)}{_optional('RtrInf/Rsn/Cd', entry.return_reason)}"
        "</TxDtls></NtryDtls></Ntry>"
    )
