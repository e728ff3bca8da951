"""Checking everything again from the stored rows, and crediting any indemnity that is due."""

from collections.abc import Iterator
from datetime import date

from django.db import models, transaction
from django.utils.translation import gettext as _

from billing.models import Bill, DebitBatch, ItemBatch, Plan, PlanRequest, PrintBatch, SecurityRequest
from billing.services.receivables import checks
from common.db.bulk import batched
from common.errors import Refusal
from common.models import Counter, Document
from contracts.models import (
    Application,
    CareLetter,
    Complaint,
    Customer,
    Ending,
    PriceChange,
    ServiceRequest,
    Voltura,
)
from dunning import lawfulness
from dunning.models import Audit, Case, CmorClaim, Handover, Letter, Request
from dunning.services import charges
from dunning.services.timeline.advance import CHUNK

SERIES: dict[str, type[models.Model]] = {
    "BOL": Bill,
    "NC": Bill,
    "COM": Letter,
    "RIC": Request,
    "LOT": Handover,
    "FLU": Handover,
    "AGE": Handover,
    "CMOR": CmorClaim,
    "RAT": Plan,
    "SDD": DebitBatch,
    "VOC": ItemBatch,
    "STA": PrintBatch,
    "LET": CareLetter,
    "ADE": Application,
    "VOL": Voltura,
    "PRE": ServiceRequest,
    "CES": Ending,
    "VAR": PriceChange,
    "REC": Complaint,
    "INF": Complaint,
    "DEP": SecurityRequest,
    "RRA": PlanRequest,
}

# These say that something is left undone, not that the request was unlawful when it left.
_LATER_FAULTS = (lawfulness.Code.NOT_REVOKED, lawfulness.Code.LEFT_CUT_OFF)


def run(today: date, *, documents: bool = True) -> Audit:
    findings = [*checks.findings(), *_numbering(), *(_documents() if documents else ())]
    credited = 0
    enforced = Case.objects.filter(models.Q(requests__isnull=False) | models.Q(outcomes__isnull=False))
    for contract_ids in batched(sorted(set(enforced.values_list("contract_id", flat=True))), CHUNK):
        breaches, count = _check_requests(contract_ids, today)
        findings += breaches
        credited += count
    return Audit.objects.create(
        day=today, requests=Request.objects.count(), indemnities=credited, findings=findings
    )


@transaction.atomic
def _check_requests(contract_ids: list[int], today: date) -> tuple[list[str], int]:
    cases = Case.objects.filter(contract_id__in=contract_ids).select_related("contract__point__distributor")
    # Under the lock, so that a payment half way through is not taken for a fault.
    Customer.objects.lock(cases.values_list("contract__customer_id", flat=True))
    points = {case.contract_id: case.contract.point for case in cases}
    breaches = lawfulness.breaches(contract_ids, today)
    unlawful = {breach.request for breach in breaches if breach.request and breach.code not in _LATER_FAULTS}
    cut = cases.filter(outcomes__result__in=charges.CUTS).distinct()
    credited = sum(charges.settle(case, today, unlawful) for case in cut)
    return [f"{points[breach.contract_id]}: {breach.message}" for breach in breaches], credited


def _numbering() -> Iterator[str]:
    for counter in Counter.objects.order_by("series"):
        if model := SERIES.get(counter.series.partition("-")[0]):
            # Numbers are unique, so a full count up to the last one means that none is missing.
            span = (f"{counter.series}-{1:06}", f"{counter.series}-{counter.last:06}")
            count = model._default_manager.filter(number__range=span).count()
            if count != counter.last:
                values = {"series": counter.series, "last": counter.last, "count": count}
                yield _("Series %(series)s has reached %(last)d, but only %(count)d are stored.") % values


def _documents() -> Iterator[str]:
    for document in Document.objects.exclude(path="").iterator():
        try:
            document.read()
        except Refusal as refusal:
            yield str(refusal)
