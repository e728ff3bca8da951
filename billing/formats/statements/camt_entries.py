"""One booked Ntry, split into the transactions that it stands for."""

from dataclasses import replace
from decimal import Decimal

from django.utils.translation import gettext as _

from billing.formats.statements import narrative
from billing.formats.statements.camt_fields import Fields
from billing.formats.statements.statement import (
    Draft,
    Entry,
    bank_reference,
    compact,
    identifier,
    is_euro,
    require_euro,
)
from common.money import format_euros, total

_SUB_FAMILY = "BkTxCd/Domn/Fmly/SubFmlyCd"
_RETURN_CODES = {"UPDD", "RRTN", "PRDD", "ARET", "UPCQ"}
_FEE_CODES = {"CHRG", "FEES", "COMM"}

_LONGEST_CODE = 35

_INSTRUCTED = "AmtDtls/InstdAmt/Amt"
_AMOUNTS = ("Amt", "AmtDtls/TxAmt/Amt", _INSTRUCTED)
_CHARGES = ("Chrgs/TtlChrgsAndTaxAmt", "Chrgs/Rcrd/Amt", "Chrgs/Amt")
_REMITTANCE = (
    "RmtInf/Ustrd",
    "RmtInf/Strd/RfrdDocInf/Nb",
    "RmtInf/Strd/CdtrRefInf/Ref",
    "RmtInf/Strd/CdtrRefInf/CdtrRef",
    "RmtInf/Strd/AddtlRmtInf",
)
# Further hints at whose money it is.
_PAYER_IDS = ("RltdPties/UltmtDbtr/Nm", "RltdPties/Dbtr/Id/PrvtId/Othr/Id", "RltdPties/Dbtr/Id/OrgId/Othr/Id")


def book_entry(draft: Draft, fields: Fields) -> None:
    whole = _whole(fields)
    details = [Fields(element) for element in fields.nested]
    if not details:
        draft.book(narrative.classified(whole))
        return
    is_batch = len(details) > 1 or _lacks_details(fields, details)
    parts = []
    for position, detail in enumerate(details, start=1):
        part = _part(whole, detail, draft.account, position if is_batch else None)
        amount = _own_amount(detail, part) or (None if is_batch else whole.amount)
        if amount and part.is_return and not is_batch and amount == whole.amount:
            amount = _less_charges(amount, detail, fields)
        if amount:
            parts.append(part if amount == part.amount else replace(part, amount=amount))
    if left := whole.amount - total(part.amount for part in parts):
        is_fee = left < 0 and len(parts) == len(details) and not _lacks_details(fields, details)
        parts.append(_fee(whole, left) if is_fee else _unexplained(draft, whole, left, fields.line))
    draft.book(*parts)


def _whole(fields: Fields) -> Entry:
    require_euro(fields.currency("Amt"), fields.line)
    # The indicator gives the direction of this booking even in a reversal.
    amount = fields.sign() * fields.amount("Amt")
    value_on = fields.day("ValDt/Dt", "ValDt/DtTm")
    booked_on = fields.day("BookgDt/Dt", "BookgDt/DtTm") or value_on
    if booked_on is None:
        raise fields.unreadable("BookgDt")
    code = fields.text(_SUB_FAMILY)
    is_reversal = fields.text("RvslInd").lower() in ("true", "1")
    return Entry(
        booked_on,
        amount,
        value_on,
        text=fields.text("AddtlNtryInf"),
        reference=bank_reference(fields.text("AcctSvcrRef")),
        batch_id=identifier(fields.text("NtryDtls/Btch/PmtInfId", "NtryDtls/Btch/MsgId")),
        is_return=amount < 0 and (is_reversal or code in _RETURN_CODES),
        is_fee=amount < 0 and code in _FEE_CODES,
    )


def _lacks_details(fields: Fields, details: list[Fields]) -> bool:
    declared = fields.text("NtryDtls/Btch/NbOfTxs")[:15]
    return declared.isdecimal() and int(declared) > len(details)


def _part(whole: Entry, detail: Fields, account: str, position: int | None) -> Entry:
    """The detail as an entry, still for the whole amount. `position` is its place in a batch."""
    amount = detail.sign() * abs(whole.amount) if detail.text("CdtDbtInd") else whole.amount
    if position is None:
        amount = whole.amount
    is_return = amount < 0 and (
        whole.is_return or detail.has("RtrInf") or detail.text(_SUB_FAMILY) in _RETURN_CODES
    )
    name, iban = _other_party(detail, account, amount > 0, is_return)
    remittance = narrative.joined(detail.texts(*_REMITTANCE))
    # What is said of a whole batch says nothing of one payer.
    said_of_whole = whole.text if position is None and not (remittance and name) else ""
    payer_ids = detail.texts(*_PAYER_IDS) if amount > 0 else []
    end_to_end_id = identifier(detail.text("Refs/EndToEndId"))
    names_only_its_batch = position is None and not (end_to_end_id or name or remittance)
    part = Entry(
        whole.booked_on,
        amount,
        whole.value_on,
        text=narrative.joined([remittance, detail.text("AddtlTxInf"), said_of_whole, *payer_ids]),
        counterparty=name,
        iban=iban,
        end_to_end_id=end_to_end_id,
        reference=_reference(whole, detail, position),
        mandate_id=identifier(detail.text("Refs/MndtId")),
        batch_id=(whole.batch_id or identifier(detail.text("Refs/PmtInfId"))) if names_only_its_batch else "",
        is_return=is_return,
        return_reason=detail.text("RtrInf/Rsn/Cd", "RtrInf/Rsn/Prtry", "RtrInf/RtrRsn/Cd")[:_LONGEST_CODE],
        is_fee=amount < 0 and not is_return and (whole.is_fee or detail.text(_SUB_FAMILY) in _FEE_CODES),
    )
    return narrative.classified(part)


def _other_party(detail: Fields, account: str, is_credit: bool, is_return: bool) -> tuple[str, str]:
    # In a return, some banks keep the roles of the first payment and others swap them.
    for role in ("Dbtr", "Cdtr") if is_return else ("Dbtr",) if is_credit else ("Cdtr",):
        name = detail.text(f"RltdPties/{role}/Nm")
        iban = compact(detail.text(f"RltdPties/{role}Acct/Id/IBAN"))
        if (name or iban) and not (is_return and iban and iban == account):
            return name, iban
    return "", ""


def _reference(whole: Entry, detail: Fields, position: int | None) -> str:
    own = bank_reference(detail.text("Refs/AcctSvcrRef"))
    if position is None:
        return own or whole.reference
    if own and own != whole.reference:
        return own
    return whole.reference and f"{whole.reference}/{position}"


def _own_amount(detail: Fields, part: Entry) -> Decimal | None:
    # Of a returned debit we want what had been collected, without the fee that may be booked with it.
    for path in (_INSTRUCTED, *_AMOUNTS) if part.is_return else _AMOUNTS:
        if detail.text(path) and is_euro(detail.currency(path)):
            return detail.amount(path).copy_sign(part.amount)
    return None


def _less_charges(debit: Decimal, detail: Fields, entry: Fields) -> Decimal:
    """What was returned, where only the list of charges shows that the debit includes them."""
    if detail.text(_INSTRUCTED):
        return debit
    for fields in (detail, entry):
        if fields.text("Chrgs/Rcrd/ChrgInclInd").lower() in ("false", "0"):
            break
        for path in _CHARGES:
            if fields.text(path) and is_euro(fields.currency(path)):
                charges = total(fields.amounts(path))
                return debit + charges if charges < -debit else debit
    return debit


def _fee(whole: Entry, amount: Decimal) -> Entry:
    reference = whole.reference and f"{whole.reference}/fee"
    return Entry(whole.booked_on, amount, whole.value_on, whole.text, reference=reference, is_fee=True)


def _unexplained(draft: Draft, whole: Entry, amount: Decimal, line: int) -> Entry:
    """Money that came in, or that belongs to missing details, is somebody's and no fee."""
    draft.warnings.append(
        _("Line %(line)s: the entry's details don't account for %(amount)s, which is listed by itself.")
        % {"line": line, "amount": format_euros(amount)}
    )
    if amount == whole.amount:
        return whole
    reference = whole.reference and f"{whole.reference}/rest"
    return Entry(whole.booked_on, amount, whole.value_on, whole.text, reference=reference)
