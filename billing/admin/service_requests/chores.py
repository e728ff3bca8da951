from collections.abc import Iterator

from django.db.models import Count
from django.http import HttpRequest
from django.urls import reverse

from billing.admin.service_requests.screen import WAITING
from common.admin.actions import may
from common.admin.chores import Chore
from contracts.models import ServiceRequest


def chores(request: HttpRequest) -> Iterator[Chore]:
    if not may(request, "contracts.change_servicerequest"):
        return
    counts = ServiceRequest.objects.filter(closed_on=None).aggregate(
        **{name: Count("pk", filter=those) for name, (_label, those) in WAITING.items()}
    )
    url = f"{reverse('admin:contracts_servicerequest_changelist')}?waiting="
    for name, icon, tone in (
        ("to_send", "outbox", "warn"),
        ("sent", "engineering", "info"),
        ("faulty", "build", "warn"),
    ):
        yield Chore(counts[name], WAITING[name][0], url + name, icon, tone)
