from collections.abc import Iterator

from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext as _

from common.admin.actions import may
from common.admin.chores import Chore
from dunning.admin.complaints import queue


def chores(request: HttpRequest) -> Iterator[Chore]:
    if not may(request, "contracts.change_complaint"):
        return
    counts = queue.counts(request)
    for view, label, icon, tone in (
        ("late", _("Complaints past their deadline"), "alarm", "bad"),
        ("soon", _("Complaints due within a week"), "forum", "warn"),
        ("credit", _("Complaints with money to credit"), "savings", "warn"),
        ("nobody", _("Complaints to assign"), "person_add", "info"),
    ):
        url = reverse("admin:contracts_complaint_changelist", query={"view": view})
        yield Chore(counts[view], label, url, icon, tone)
