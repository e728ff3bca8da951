"""What the bank says of a direct-debit batch: pain.002 in any version, and CBI's status report."""

from collections.abc import Iterator
from dataclasses import dataclass

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from common import xml
from common.errors import Refusal
from common.tables import cell_text
from common.xml import Element

_REJECTED = {"RJCT", "CANC"}
_TELLTALE = "OrgnlGrpInfAndSts"

_REASONS = {
    "AC01": gettext_lazy("The IBAN is wrong"),
    "AC04": gettext_lazy("The account is closed"),
    "AC06": gettext_lazy("The account is blocked"),
    "AC13": gettext_lazy("A consumer's account can't take a business debit"),
    "AG01": gettext_lazy("The account does not allow direct debits"),
    "AG02": gettext_lazy("The type or sequence of the debit is wrong"),
    "AM04": gettext_lazy("Insufficient funds"),
    "AM05": gettext_lazy("The debit was sent twice"),
    "BE01": gettext_lazy("The name is not that of the account's holder"),
    "BE05": gettext_lazy("The creditor identifier is wrong"),
    "CNOR": gettext_lazy("The creditor's bank can't be reached"),
    "DNOR": gettext_lazy("The customer's bank can't be reached"),
    "DT01": gettext_lazy("The collection date is not valid"),
    "DU01": gettext_lazy("The file was sent twice"),
    "ED05": gettext_lazy("The settlement failed"),
    "FF01": gettext_lazy("The file's format is not valid"),
    "FF05": gettext_lazy("The type of direct debit is wrong"),
    "MD01": gettext_lazy("There is no valid mandate"),
    "MD02": gettext_lazy("The mandate's details are missing or wrong"),
    "MD06": gettext_lazy("The customer asked for a refund"),
    "MD07": gettext_lazy("The account's holder has died"),
    "MS02": gettext_lazy("The customer refused the debit"),
    "MS03": gettext_lazy("The bank gave no reason"),
    "NARR": gettext_lazy("See the bank's note"),
    "RC01": gettext_lazy("The BIC is wrong"),
    "RR01": gettext_lazy("The customer's account or identification is missing"),
    "RR02": gettext_lazy("The customer's name or address is missing"),
    "RR03": gettext_lazy("The creditor's name or address is missing"),
    "RR04": gettext_lazy("Refused for regulatory reasons"),
    "SL01": gettext_lazy("The customer has limited or blocked these debits"),
}


@dataclass(frozen=True)
class Rejection:
    """With no end-to-end id it is of a whole payment group, and with no group's id either, of the message."""

    message_id: str
    payment_info_id: str
    end_to_end_id: str
    reason_code: str
    reason_text: str


@dataclass(frozen=True)
class DebitReport:
    rejections: tuple[Rejection, ...]


def reason_label(code: str) -> str:
    """A SEPA reason code in words, or the code itself if it isn't a common one."""
    return str(_REASONS.get(code.strip().upper(), code))


def read_debit_report(content: bytes) -> DebitReport | None:
    """None if the file is something else. A report that is damaged raises Refusal."""
    if not xml.is_xml(content) or _TELLTALE.encode() not in content.replace(b"\0", b""):  # UTF-16 too
        return None
    # CBI puts many messages in one file.
    messages = xml.parse(content).findall(f".//{_TELLTALE}/..")
    if not messages:
        return None
    return DebitReport(tuple(rejection for message in messages for rejection in _rejections(message)))


def _rejections(message: Element) -> Iterator[Rejection]:
    """A rejected message or group stands for all its debits only when it lists none of them."""
    summary = message.find(_TELLTALE)
    message_id = _text(summary, "OrgnlMsgId")
    groups = message.findall("OrgnlPmtInfAndSts")
    # Early versions, and CBI, list debits outside any group.
    loose = [*message.iterfind("TxInfAndSts"), *message.iterfind(f"{_TELLTALE}/TxInfAndSts")]
    is_rejected = _is_rejected(summary, "GrpSts", otherwise=False)
    if is_rejected and not groups and not loose:
        yield Rejection(message_id, "", "", *_reason(summary))
    for debit in loose:
        if _is_rejected(debit, "TxSts", otherwise=is_rejected):
            yield _of_debit(message_id, _text(debit, "OrgnlPmtInfId"), debit, summary)
    for group in groups:
        group_id, debits = _text(group, "OrgnlPmtInfId"), group.findall("TxInfAndSts")
        is_group_rejected = _is_rejected(group, "PmtInfSts", otherwise=is_rejected)
        if is_group_rejected and not debits:
            if not (group_id or is_rejected):
                raise _unidentified(group)
            yield Rejection(message_id, group_id, "", *_reason(group, summary))
        for debit in debits:
            if _is_rejected(debit, "TxSts", otherwise=is_group_rejected):
                yield _of_debit(message_id, group_id, debit, group, summary)


def _of_debit(message_id: str, group_id: str, debit: Element, *enclosing: Element | None) -> Rejection:
    end_to_end_id = _text(debit, "OrgnlEndToEndId", "OrgnlInstrId")
    if not end_to_end_id:
        raise _unidentified(debit)
    return Rejection(message_id, group_id, end_to_end_id, *_reason(debit, *enclosing))


def _is_rejected(element: Element | None, path: str, *, otherwise: bool) -> bool:
    status = _text(element, path).upper()
    return status in _REJECTED if status else otherwise


def _reason(*elements: Element | None) -> tuple[str, str]:
    """The code and the bank's note, from the first of these that gives either."""
    for element in elements:
        if element is None:
            continue
        code = _text(element, "StsRsnInf/Rsn/Cd", "StsRsnInf/Rsn/Prtry", "StsRsnInf/StsRsn/Cd")
        notes = [*element.iterfind("StsRsnInf/AddtlInf"), *element.iterfind("StsRsnInf/AddtlStsRsnInf")]
        if code or notes:
            return code, cell_text(" ".join(note.text or "" for note in notes))
    return "", ""


def _text(element: Element | None, *paths: str) -> str:
    return cell_text(xml.text(element, *paths))


def _unidentified(element: Element) -> Refusal:
    """An empty id would be taken to reject everything around it."""
    message = _("Line %(line)s: the bank does not say which debit it rejected. Ask it for the details.")
    return Refusal(message % {"line": element.sourceline})
