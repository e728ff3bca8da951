from collections.abc import Iterator
from datetime import date
from typing import Any

from django.utils.translation import gettext_lazy as _

from common.exporting import Export, coded
from contracts.models import Voltura


def _rows(today: date) -> Iterator[dict[str, Any]]:
    volture = Voltura.objects.select_related("customer", "point", "old_contract__customer", "answer")
    for each in volture.defer("answer__html").order_by("pk").iterator():
        yield {
            "number": each.number,
            "supply_point": each.point.code,
            "state": coded(each, "state"),
            "effective_on": each.effective_on,
            "customer_code": each.customer.code,
            "old_customer_code": each.old_contract and each.old_contract.customer.code,
            "changes_seller": each.old_contract is None,
            "signed_on": each.signed_on,
            "received_on": each.opened_on,
            "occupied_on": each.occupied_on,
            "wanted_on": each.wanted_on,
            "arrears": each.arrears,
            "has_no_tie": each.has_no_tie,
            "answer_by": each.answer_by,
            "answered_on": each.answer and each.answer.sent_on,
            "fees": each.fee + each.distributor_cost,
        }


VOLTURE = Export(
    "volture",
    _("Volture"),
    "contracts.export_voltura",
    {
        "number": "numero",
        "supply_point": "pod_pdr",
        "state": "stato",
        "effective_on": "decorrenza",
        "customer_code": "codice_cliente",
        "old_customer_code": "codice_cliente_uscente",
        "changes_seller": "cambio_venditore",
        "signed_on": "data_firma",
        "received_on": "data_ricezione",
        "occupied_on": "inizio_occupazione",
        "wanted_on": "decorrenza_richiesta",
        "arrears": "morosita",
        "has_no_tie": "estraneita_al_debito",
        "answer_by": "risposta_entro",
        "answered_on": "data_risposta",
        "fees": "corrispettivi",
    },
    _rows,
)
