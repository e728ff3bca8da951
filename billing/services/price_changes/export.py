from collections.abc import Iterator
from datetime import date
from typing import Any

from django.utils.translation import gettext_lazy as _

from common.exporting import Export, coded
from contracts.models import PriceChange


def _rows(today: date) -> Iterator[dict[str, Any]]:
    notices = PriceChange.objects.exclude(kind=PriceChange.Kind.MOVE).order_by("pk")
    whole = notices.select_related("customer", "contract__point").prefetch_related("old_offer", "new_offer")
    for change in whole.iterator(chunk_size=2_000):
        yield {
            "number": change.number,
            "customer_code": change.customer.code,
            "supply_point": change.contract.point.code,
            "kind": coded(change, "kind"),
            "state": coded(change, "state"),
            "offer": change.old_offer.code,
            "new_offer": change.new_offer and change.new_offer.code,
            "small_customer": change.is_small,
            "issued_on": change.opened_on,
            "send_by": change.send_by,
            "sent_on": change.sent_on,
            "received_on": change.sent_on and change.notice.received_on(change.sent_on),
            "effective_on": change.effective_on,
            "in_time": change.in_time,
            "indemnity": change.indemnity,
        }


PRICE_NOTICES = Export(
    "price-notices",
    _("Price notices"),
    "contracts.export_pricechange",
    {
        "number": "Numero",
        "customer_code": "Codice cliente",
        "supply_point": "POD/PDR",
        "kind": "Tipo",
        "state": "Stato",
        "offer": "Offerta",
        "new_offer": "Nuova offerta",
        "small_customer": "Cliente di piccole dimensioni",
        "issued_on": "Emesso il",
        "send_by": "Da inviare entro il",
        "sent_on": "Inviato il",
        "received_on": "Ricezione presunta",
        "effective_on": "Nuovi prezzi dal",
        "in_time": "Nei termini",
        "indemnity": "Indennizzo",
    },
    _rows,
)
