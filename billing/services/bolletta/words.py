"""What a bill's pages and its e-mail call things. The customer reads Italian, whatever the screens show."""

from typing import Any

from billing.rules.bills.content import Content, Group, Kind, Month, Nature
from billing.rules.metering.readings import Basis, MeterEvent
from billing.rules.pricing.lines import DAY, MONTH

TITLES = {
    Kind.OPENING: "Prima bolletta",
    Kind.PERIODIC: "Bolletta",
    Kind.CLOSING: "Bolletta di chiusura",
    Kind.SETTLEMENT: "Bolletta di ricalcolo",
    Kind.CREDIT_NOTE: "Nota di credito",
}
GROUPS = {
    Group.SALE: "Vendita",
    Group.NETWORK: "Rete",
    Group.SYSTEM: "Oneri generali di sistema",
    Group.EXCISE: "Accise e addizionali",
    Group.BONUS: "Bonus sociale",
    Group.OTHER: "Altre partite",
    Group.TV_LICENCE: "Canone TV",
}
NATURES = {
    Nature.EXCLUDED: "Escluso da IVA (art. 15 DPR 633/1972)",
    Nature.NOT_SUBJECT: "Non soggetto a IVA",
    Nature.LETTER_OF_INTENT: "Non imponibile per dichiarazione d’intento (art. 8 DPR 633/1972)",
}
READINGS = {Basis.ACTUAL: "Rilevata", Basis.CURVE: "Rilevata", Basis.SELF: "Autolettura"}
CONSUMPTION = {
    Basis.CURVE: "Effettivo, da curva",
    Basis.ACTUAL: "Effettivo",
    Basis.SELF: "Da autolettura",
    Basis.ESTIMATED: "Stimato dal distributore",
    Basis.HISTORY: "Stimato dallo storico",
    Basis.DECLARED: "Stimato dal dichiarato",
    Basis.REBUILT: "Ricostruito",
}
PLURALS = {MONTH: "mesi", DAY: "giorni"}
METER_EVENTS = {MeterEvent.REMOVED: "contatore rimosso", MeterEvent.INSTALLED: "nuovo contatore"}


def why_recalculated(month: Month) -> str:
    if not month.pieces:
        return "Giorni non di sua competenza"
    if not month.billed_before:
        return "Nuova decorrenza"
    if not month.difference:
        return "Corrispettivi aggiornati"
    if any(piece.basis == Basis.REBUILT for piece in month.pieces):
        return "Consumi ricostruiti"
    return "Nuova stima" if month.is_estimated else "Nuova lettura"


def use(content: Content) -> str:
    kind, point = content.heading.customer.kind, content.heading.point
    if kind != "household":
        return "Condominio" if kind == "condominium" else "Non domestico"
    return "Domestico" if point.is_gas else f"Domestico {'residente' if point.resident else 'non residente'}"


def basics(content: Content) -> dict[str, Any]:
    heading = content.heading
    return {
        "bill": content,
        "title": TITLES[content.kind],
        "seller": heading.seller,
        "customer": heading.customer,
        "point": heading.point,
        "offer": heading.offer,
        "payable": content.payable,
        "service": "gas naturale" if heading.point.is_gas else "energia elettrica",
        "point_kind": "PDR" if heading.point.is_gas else "POD",
        "iban": " ".join(heading.seller.iban[at : at + 4] for at in range(0, len(heading.seller.iban), 4)),
        "in_credit": max(-content.to_pay, 0),
        "without_prescribed": max(content.left_to_pay - content.prescribed, 0),
    }
