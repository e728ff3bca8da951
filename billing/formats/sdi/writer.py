"""A bill as a FatturaPA 1.2.3 file. It writes what it is given: `checks` says whether that will pass."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from lxml import etree

from billing.formats.sdi.fields import add, basic, figure, fill, latin, rounded
from billing.formats.sdi.parties import format_of, write_header
from billing.rules.bills.content import Content, Entry, Group, Nature
from common.money import CENT, ZERO
from common.xml import Element

NAMESPACE = "http://ivaservizi.agenziaentrate.gov.it/docs/xsd/fatture/v1.2"

INVOICE, CREDIT_NOTE, DEBIT_NOTE = "TD01", "TD04", "TD05"
TRANSFER, DIRECT_DEBIT, ALREADY_RECEIVED = "MP05", "MP19", "MP22"
IN_FULL = "TP02"

_LAWS = {
    Nature.EXCLUDED: "Escluso dalla base imponibile, art. 15 DPR 633/1972",
    Nature.NOT_SUBJECT: "Fuori campo IVA",
    Nature.LETTER_OF_INTENT: "Non imponibile, art. 8 c. 1 lett. c) DPR 633/1972",
}
_SPLIT_PAYMENT = "Scissione dei pagamenti, art. 17-ter DPR 633/1972"


@dataclass(frozen=True)
class Intent:
    """An exporter's letter of intent, by the Agenzia's receipt for it."""

    starts_on: date
    protocol: str
    filed_on: date | None


def document_type(content: Content) -> str:
    if not content.cancels:
        return INVOICE
    # Cancelling a bill that was in the customer's favour charges them.
    return DEBIT_NOTE if content.to_pay > 0 else CREDIT_NOTE


def write_invoice(content: Content, progressive: str, intents: Sequence[Intent] = ()) -> bytes:
    kind = document_type(content)
    if kind == CREDIT_NOTE:  # its type already says that the amounts are given back
        content = replace(content, entries=tuple(entry.undone() for entry in content.entries))
    if not content.entries:  # the schema wants a line
        content = replace(content, entries=(_nothing(content),))

    root = etree.Element(f"{{{NAMESPACE}}}FatturaElettronica", nsmap={"p": NAMESPACE})
    root.set("versione", format_of(content.heading.customer))
    write_header(root, content.heading, progressive)
    body = add(root, "FatturaElettronicaBody")
    _general(add(body, "DatiGenerali"), content, kind)
    goods = add(body, "DatiBeniServizi")
    for number, entry in enumerate(content.entries, start=1):
        line = _line(goods, number, entry, content)
        if entry.nature == Nature.LETTER_OF_INTENT:
            _intent(line, entry, intents)
    _summaries(goods, content)
    _payment(add(body, "DatiPagamento", CondizioniPagamento=IN_FULL), content, kind)
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)


def _nothing(content: Content) -> Entry:
    return Entry(
        group=Group.OTHER,
        label="Nessun addebito",
        first=content.first,
        last=content.last,
        unit_price=ZERO,
        nature=Nature.NOT_SUBJECT,
    )


def _point(content: Content) -> tuple[str, str]:
    point = content.heading.point
    return "PDR" if point.is_gas else "POD", basic(point.code, 20)


def _general(general: Element, content: Content, kind: str) -> None:
    document = add(
        general,
        "DatiGeneraliDocumento",
        TipoDocumento=kind,
        Divisa="EUR",
        Data=content.issued_on,
        Numero=basic(content.number, 20),
    )
    if content.stamp_duty:
        add(document, "DatiBollo", BolloVirtuale="SI", ImportoBollo=content.stamp_duty)
    fill(document, ImportoTotaleDocumento=content.total)

    point, (label, code) = content.heading.point, _point(content)
    causes = [
        f"Fornitura di {'gas naturale' if point.is_gas else 'energia elettrica'} "
        f"dal {content.first:%d/%m/%Y} al {content.last:%d/%m/%Y}, {label} {code}",
        f"Indirizzo di fornitura: {', '.join(point.address.lines)}",
    ]
    if content.cancels:
        causes.append(f"Storno della bolletta {content.cancels.number}: {content.cancels.reason}")
    for cause in causes:
        text = latin(cause, 1000)
        for start in range(0, len(text), 200):
            fill(document, Causale=text[start : start + 200].strip())

    if cig := basic(content.heading.customer.cig, 15):
        add(general, "DatiContratto", IdDocumento=code, CodiceCIG=cig)
    if cancelled := content.cancels:
        add(
            general, "DatiFattureCollegate", IdDocumento=basic(cancelled.number, 20), Data=cancelled.issued_on
        )


def _line(goods: Element, number: int, entry: Entry, content: Content) -> Element:
    label = f"Ricalcolo: {entry.label}" if entry.is_settlement else entry.label
    # A quantity can't be negative, so the price takes its sign.
    quantity = rounded(abs(entry.quantity))
    price = rounded(-entry.unit_price if entry.quantity < 0 else entry.unit_price)
    unit = entry.unit
    if abs(quantity * price - entry.amount) >= CENT:  # eight decimals are too few for so large a quantity
        label, quantity, unit, price = f"{label} ({figure(quantity)} {unit})", Decimal(1), "", entry.amount

    line = add(goods, "DettaglioLinee", NumeroLinea=number)
    kind, code = _point(content)
    add(line, "CodiceArticolo", CodiceTipo=kind, CodiceValore=code)
    fill(
        line,
        Descrizione=latin(label, 1000) or "Altre partite",
        Quantita=quantity,
        UnitaMisura=basic(unit, 10),
        DataInizioPeriodo=entry.first,
        DataFinePeriodo=entry.last,
        PrezzoUnitario=price,
        PrezzoTotale=entry.amount,
        AliquotaIVA=entry.vat_rate * 100,
        Natura=entry.nature.value,
    )
    return line


def _intent(line: Element, entry: Entry, intents: Sequence[Intent]) -> None:
    begun = [each for each in intents if each.starts_on <= entry.last] or intents
    if begun:
        letter = max(begun, key=lambda each: each.starts_on)
        add(
            line,
            "AltriDatiGestionali",
            TipoDato="INTENTO",
            RiferimentoTesto=basic(letter.protocol, 60),
            RiferimentoData=letter.filed_on,
        )


def _summaries(goods: Element, content: Content) -> None:
    for each in content.vat_lines:
        is_split = content.split_payment and not each.nature
        law = _SPLIT_PAYMENT if is_split else _LAWS.get(each.nature, "")
        if each.nature == Nature.NOT_SUBJECT and content.of(Group.TV_LICENCE):
            law += "; canone TV: art. 1 c. 153 L. 208/2015"
        add(
            goods,
            "DatiRiepilogo",
            AliquotaIVA=each.rate * 100,
            Natura=each.nature.value,
            ImponibileImporto=each.taxable,
            Imposta=each.vat,
            EsigibilitaIVA="" if each.nature else "S" if is_split else "I",
            RiferimentoNormativo=law,
        )


def _payment(block: Element, content: Content, kind: str) -> None:
    """Its parts add up to what the document makes the customer owe, which under split payment has no VAT."""
    if kind == CREDIT_NOTE or content.to_pay <= 0:
        add(block, "DettaglioPagamento", ModalitaPagamento=TRANSFER, ImportoPagamento=content.to_pay)
        return
    payable = content.payable
    for way, amount, iban, code in (
        (ALREADY_RECEIVED, payable.credit_used, "", ""),
        (DIRECT_DEBIT, content.to_debit, "", payable.mandate),
        (TRANSFER, content.left_to_pay - content.to_debit, content.heading.seller.iban, content.number),
    ):
        if amount:
            add(
                block,
                "DettaglioPagamento",
                ModalitaPagamento=way,
                DataScadenzaPagamento=payable.due_on,
                ImportoPagamento=amount,
                IBAN=basic(iban, 42).replace(" ", ""),
                CodicePagamento=basic(code, 60),
            )
