from collections.abc import Iterator
from datetime import date
from typing import Any

from django.utils.translation import gettext_lazy as _

from common.exporting import Export, coded
from common.money import total
from contracts.models import Complaint
from contracts.models.complaint import State


def _rows(today: date) -> Iterator[dict[str, Any]]:
    complaints = Complaint.objects.exclude(state=State.VOID).select_related("customer", "contract__point")
    for complaint in complaints.prefetch_related("deadlines").order_by("pk").iterator(chunk_size=1000):
        deadlines = list(complaint.deadlines.all())
        answer = next(each for each in deadlines if not each.is_correction)
        correction = next((each for each in deadlines if each.is_correction and each.owed_on), None)
        yield {
            "number": complaint.number,
            "customer_code": complaint.customer.code,
            "supply_point": complaint.contract and complaint.contract.point.code,
            "invoice": complaint.invoice_number or None,
            "received_on": complaint.received_on,
            "answer_by": answer.due_on,
            "answered_on": complaint.answered_on,
            "correct_by": correction and correction.due_on,
            "corrected_on": correction and correction.met_on,
            "correction": correction and correction.amount,
            "indemnity": total(each.indemnity for each in deadlines),
            "closed_on": complaint.closed_on,
        } | {
            name: coded(complaint, name)
            for name in ("kind", "topic", "customer_type", "state", "outcome", "conciliation_outcome")
        }


COMPLAINTS = Export(
    "complaints",
    _("Complaints"),
    "contracts.export_complaint",
    {
        "number": "Numero",
        "kind": "Tipo",
        "topic": "Argomento",
        "customer_code": "Codice cliente",
        "customer_type": "Tipologia di cliente",
        "supply_point": "POD/PDR",
        "invoice": "Bolletta contestata",
        "state": "Stato",
        "received_on": "Ricevuto il",
        "answer_by": "Rispondere entro",
        "answered_on": "Risposta inviata il",
        "outcome": "Esito",
        "correct_by": "Rettificare entro",
        "corrected_on": "Rettifica accreditata il",
        "correction": "Importo della rettifica",
        "indemnity": "Indennizzo",
        "conciliation_outcome": "Esito della conciliazione",
        "closed_on": "Chiuso il",
    },
    _rows,
)
