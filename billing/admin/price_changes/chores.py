from collections.abc import Iterator

from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from billing.admin.price_changes.screen import VIEWS
from common.admin.actions import may
from common.admin.chores import Chore
from contracts.models import PriceChange

TILES = (
    ("unsent", _("Price notices still to leave"), "outgoing_mail", "warn"),
    ("late", _("Price changes with a late notice"), "price_change", "bad"),
)


def chores(request: HttpRequest) -> Iterator[Chore]:
    if may(request, "contracts.view_pricechange"):
        url = reverse("admin:contracts_pricechange_changelist")
        for view, label, icon, tone in TILES:
            count = PriceChange.objects.filter(VIEWS[view][1]).count()
            yield Chore(count, label, f"{url}?view={view}", icon, tone)
