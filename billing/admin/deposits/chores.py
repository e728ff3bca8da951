from collections.abc import Iterator

from django.db.models import Count
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext as _

from billing.admin.deposits.screen import waiting_for
from billing.models import SecurityRequest
from common import clock
from common.admin.actions import may
from common.admin.chores import Chore


def chores(request: HttpRequest) -> Iterator[Chore]:
    if not may(request, "billing.change_securityrequest"):
        return
    counts = SecurityRequest.objects.filter(closed_on=None).aggregate(
        **{name: Count("pk", filter=those) for name, (_label, those) in waiting_for(clock.today()).items()}
    )
    url = f"{reverse('admin:billing_securityrequest_changelist')}?waiting="
    yield Chore(counts["to_ask"], _("Deposits to ask for"), f"{url}to_ask", "savings")
    yield Chore(counts["to_renew"], _("Guarantees running out"), f"{url}to_renew", "verified_user", "warn")
    yield Chore(counts["to_return"], _("Deposits to return"), f"{url}to_return", "undo")
    yield Chore(counts["overdue"], _("Deposits not given in time"), f"{url}overdue", "savings", "warn")
