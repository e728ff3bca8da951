from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext as _

from backoffice.admin.customer import instalments, privacy
from billing.admin.applications import chores as applications
from billing.admin.deposits import chores as deposits
from billing.admin.endings import chores as endings
from billing.admin.price_changes import chores as price_changes
from billing.admin.service_requests import chores as service_requests
from billing.admin.volture import chores as volture
from common.admin.actions import may
from common.admin.chores import Chore
from contracts.services import care_letters
from dunning.admin.complaints import chores as complaints

FLOWS = (
    complaints,
    applications,
    volture,
    service_requests,
    endings,
    price_changes,
    deposits,
    instalments,
    privacy,
)


def care_chores(request: HttpRequest) -> list[Chore]:
    found = [chore for flow in FLOWS for chore in flow.chores(request)]
    if may(request, "contracts.change_careletter"):
        url = f"{reverse('admin:contracts_careletter_changelist')}?state=to-post"
        found.append(Chore(care_letters.to_post().count(), _("Letters to customers to post"), url, "mail"))
    return [chore for chore in found if chore.count]
