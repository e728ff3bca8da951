"""The activity record as a file."""

from collections.abc import Iterator
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from common.exporting import Export, coded
from common.models import Access

HEADERS = {
    "happened_on": "data",
    "time": "ora",
    "user": "utente",
    "kind": "tipo",
    "what": "cosa",
    "record": "scheda",
    "customer_code": "codice_cliente",
    "channel": "canale",
    "address": "indirizzo_ip",
}


def _rows(chosen: QuerySet[Access]) -> Iterator[dict[str, Any]]:
    for row in chosen.select_related("user").order_by("pk").iterator():
        yield {
            "happened_on": row.happened_on,
            "time": f"{timezone.localtime(row.happened_at):%H:%M:%S}",
            "user": row.user.username if row.user else None,
            "kind": coded(row, "kind"),
            "what": row.what,
            "record": row.record_name or None,
            "customer_code": row.customer_code or None,
            "channel": coded(row, "channel"),
            "address": row.address,
        }


def export_of(chosen: QuerySet[Access]) -> Export:
    return Export(
        "activity", _("Activity record"), "common.view_access", HEADERS, lambda today: _rows(chosen)
    )


ACTIVITY = export_of(Access.objects.all())
