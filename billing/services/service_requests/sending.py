"""Requests leave in one file for each distributor. Each is checked again, under the lock, as it leaves."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import Count, QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.models import Item
from billing.services.receivables import items
from billing.services.service_requests import steps
from common.db.bulk import save_all
from common.errors import Refusal
from common.models import Counter, Document, User
from common.tables import write_csv
from contracts.models import CareEvent, Customer, Distributor, ServiceRequest
from contracts.models.service_request import TO_SEND
from contracts.services import care

Kind, State = ServiceRequest.Kind, ServiceRequest.State

SERVICES: dict[str, str] = {
    Kind.METER_CHECK: "verifica_contatore",
    Kind.POWER_CHANGE: "variazione_potenza",
    Kind.DISCONNECTION: "disattivazione",
    Kind.FRAUD_SUSPENSION: "sospensione_frode_pericolo",
    Kind.REACTIVATION: "riattivazione",
}


def waiting() -> QuerySet[ServiceRequest]:
    return ServiceRequest.objects.filter(TO_SEND)


def distributors_waited_for() -> QuerySet[Any]:
    """Each has `waiting`, the number of its rows."""
    path = "supplypoint__contracts__service_requests"
    chosen = Distributor.objects.filter(**{f"{path}__in": waiting()})
    return chosen.annotate(waiting=Count(path)).order_by("name")


@transaction.atomic
def send(distributor: Distributor, today: date, author: User | None) -> Document:
    """The requests then count as sent, and their fees become items for the next bill."""
    own = waiting().filter(contract__point__distributor=distributor).order_by("pk")
    customer_ids = set(own.values_list("customer_id", flat=True))
    Customer.objects.lock(customer_ids)
    rows = own.filter(customer__in=customer_ids).select_related("customer", "contract__point")
    leaving = [
        each
        for each in rows.prefetch_related("contract__point__contracts")
        if each.state == State.WITHDRAWN or not steps.obstacle(each.contract, each.kind, today)
    ]
    if not leaving:
        raise Refusal(_("No request can leave today for %(distributor)s.") % {"distributor": distributor})
    (number,) = Counter.objects.take("DIS", today.year, 1)
    table = [_row(each) for each in leaving]
    file = Document.objects.keep(
        f"{number}.csv", write_csv(list(table[0]), [list(row.values()) for row in table])
    )
    _have_left(leaving, file, today, author)
    return file


def _have_left(requests: Sequence[ServiceRequest], file: Document, today: date, author: User | None) -> None:
    history, fees = [], []
    for request in requests:
        if request.state == State.WITHDRAWN:
            request.revocation_file, request.closed_on = file, today
            text = gettext_lazy("The revocation was sent to the distributor, in %(file)s.")
        else:
            request.send(today, file)
            fees.append(steps.item(request, Item.Kind.REQUEST_FEE, request.fee, today, author))
            text = gettext_lazy("Sent to the distributor, in %(file)s.")
        history.append(care.step(request, text, today, author, file=file.name))
    save_all(requests, ["state", "sent_on", "file", "revocation_file", "closed_on"])
    items.add_once(fees)
    CareEvent.objects.bulk_create(history)


def _row(request: ServiceRequest) -> dict[str, Any]:
    customer, point = request.customer, request.contract.point
    is_revoked = request.state == State.WITHDRAWN
    return {
        "numero_richiesta": f"{request.number}/R" if is_revoked else request.number,
        "prestazione": "revoca" if is_revoked else SERVICES[request.kind],
        "servizio": "energia_elettrica" if point.is_electricity else "gas",
        "pod_pdr": point.code,
        "matricola": point.meter,
        "cliente": customer.name,
        "codice_fiscale": customer.tax_code,
        "partita_iva": customer.vat_number,
        "telefono": customer.mobile,
        "indirizzo": point.street,
        "cap": point.postcode,
        "comune": point.city,
        "provincia": point.province,
        "data_richiesta": request.opened_on,
        "data_desiderata": request.wanted_on,
        "potenza_richiesta_kw": request.power_kw,
        "note": request.note,
        "richiesta_revocata": request.number if is_revoked else "",
    }
