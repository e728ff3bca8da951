from collections.abc import Iterator
from datetime import date
from typing import Any

from django.db.models import Prefetch, QuerySet
from django.utils.translation import gettext_lazy as _

from common import clock
from common.db.bulk import batched
from common.exporting import Coded, Export, coded
from dunning.models import Case, CmorClaim, Letter, LetterLine, Request, labels
from dunning.services.timeline.advance import CHUNK
from dunning.services.timeline.gather import gather
from dunning.services.timeline.standing import periods_of, standing_of


def _letter_rows(letters: QuerySet[Letter]) -> Iterator[dict[str, Any]]:
    calendar = clock.calendar()
    lines = Prefetch("lines", LetterLine.objects.select_related("invoice").order_by("pk"))
    letters = letters.select_related("case__contract__point", "handover", "document").defer("content")
    for letter in letters.prefetch_related(lines).order_by("number").iterator(chunk_size=1000):
        after = periods_of(letter, calendar)
        yield {
            "number": letter.number,
            "kind": coded(letter, "kind"),
            "supply_point": letter.case.contract.point.code,
            "channel": coded(letter, "channel"),
            "issued_on": letter.issued_on,
            "invoices": [line.invoice.number for line in letter.lines.all()],
            "principal": letter.principal,
            "handed_over_on": letter.handover and letter.handover.handed_over_on,
            "sent_on": letter.posted_on,
            "result": coded(letter, "result"),
            "notified_on": letter.notified_on,
            "pay_by": after and after.pay_by,
            "request_from": after and after.request_from,
            "withdrawn_on": letter.withdrawn_on,
            "sha256": letter.document and letter.document.sha256,
        }


def _requests(today: date) -> Iterator[dict[str, Any]]:
    requests = Request.objects.select_related("case__contract__point__distributor", "handover", "revokes")
    for request in requests.order_by("pk").iterator():
        point = request.case.contract.point
        yield {
            "number": request.number,
            "supply_point": point.code,
            "distributor": point.distributor.name,
            "kind": coded(request, "kind"),
            "requested_on": request.requested_on,
            "handed_over_on": request.handover and request.handover.handed_over_on,
            "state": coded(request, "state"),
            "revokes": request.revokes and request.revokes.number,
        }


def _cases(today: date) -> Iterator[dict[str, Any]]:
    for ids in batched(list(Case.objects.order_by("pk").values_list("pk", flat=True)), CHUNK):
        for file in gather(Case.objects.filter(pk__in=ids).select_related("assignee")):
            case, standing = file.case, standing_of(file, today)
            decision = standing.decision
            yield {
                "supply_point": case.contract.point.code,
                "customer_code": case.contract.customer.code,
                "customer_name": case.contract.customer.name,
                "opened_on": case.opened_on,
                "state": coded(case, "state"),
                "supply": coded(case, "supply"),
                "overdue": standing.overdue,
                "status": Coded(decision.status, labels.STATUSES[decision.status]),
                "next_step": decision.step and Coded(decision.step, labels.STEPS[decision.step]),
                "next_step_on": decision.on,
                "reasons": standing.reasons,
                "reason_codes": standing.reason_codes,
                "flagged": case.flagged,
                "assignee": case.assignee and str(case.assignee),
            }


def _claims(today: date) -> Iterator[dict[str, Any]]:
    claims = CmorClaim.objects.select_related("case__contract__customer", "case__contract__point")
    for claim in claims.order_by("pk"):
        contract = claim.case.contract
        yield vars(claim) | {
            "supply_point": contract.point.code,
            "customer_name": contract.customer.name,
            "tax_id": contract.customer.tax_id,
            "left_on": contract.ends_on,
        }


_LETTER_HEADERS = {
    "number": "Numero comunicazione",
    "kind": "Tipo",
    "supply_point": "POD/PDR",
    "channel": "Canale",
    "issued_on": "Data emissione",
    "invoices": "Fatture",
    "principal": "Importo",
    "handed_over_on": "Affidata il",
    "sent_on": "Data invio",
    "result": "Esito",
    "notified_on": "Notificata il",
    "pay_by": "Pagare entro",
    "request_from": "Richiesta possibile dal",
    "withdrawn_on": "Ritirata il",
    "sha256": "Impronta SHA-256",
}

NOTICES = Export(
    "notices",
    _("Notices"),
    "dunning.export_letter",
    _LETTER_HEADERS,
    lambda today: _letter_rows(
        Letter.objects.filter(kind__in=[Letter.Kind.NOTICE, Letter.Kind.INTERRUPTION])
    ),
)

LETTERS = Export(
    "letters",
    _("All letters"),
    "dunning.export_letter",
    _LETTER_HEADERS,
    lambda today: _letter_rows(Letter.objects.all()),
)

REQUESTS = Export(
    "requests",
    _("Requests to distributors"),
    "dunning.export_request",
    {
        "number": "Numero richiesta",
        "supply_point": "POD/PDR",
        "distributor": "Distributore",
        "kind": "Tipo",
        "requested_on": "Data richiesta",
        "handed_over_on": "Consegnata il",
        "state": "Stato",
        "revokes": "Richiesta revocata",
    },
    _requests,
)

CASES = Export(
    "cases",
    _("Cases"),
    "dunning.export_case",
    {
        "supply_point": "POD/PDR",
        "customer_code": "Codice cliente",
        "customer_name": "Denominazione",
        "opened_on": "Aperta il",
        "state": "Fase",
        "supply": "Fornitura",
        "overdue": "Scaduto",
        "status": "Situazione",
        "next_step": "Prossimo passo",
        "next_step_on": "Data prossimo passo",
        "reasons": "Motivi",
        "reason_codes": "Codici dei motivi",
        "flagged": "Esito irregolare",
        "assignee": "Assegnata a",
    },
    _cases,
)

CMOR = Export(
    "cmor",
    _("CMOR claims"),
    "dunning.export_cmorclaim",
    {
        "number": "Numero",
        "supply_point": "POD/PDR",
        "customer_name": "Denominazione",
        "tax_id": "Codice fiscale o partita IVA",
        "left_on": "Ultimo giorno di fornitura",
        "amount": "Importo",
        "claimed_on": "Data richiesta",
        "withdrawn_on": "Annullata il",
    },
    _claims,
)
