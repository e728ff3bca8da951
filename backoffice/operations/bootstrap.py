"""What `migrate` does besides migrating."""

from typing import Any

from django.conf import settings

from backoffice.security.permissions import PERMISSIONS
from billing.services.pricing import tariffs
from billing.services.receivables import rates
from common import installation, roles
from common.commands import database_is_migrated
from common.db import guards
from contracts.models import Customer, SupplyPoint
from contracts.services import bundled, indices, offers, search_indexes
from dunning.services.letters import letter_texts
from dunning.services.timeline.runs import load_policies


def prepare_database(**kwargs: Any) -> None:
    if not database_is_migrated():
        return
    installation.mark_database()
    guards.install()
    roles.grant(PERMISSIONS)
    bundled.load_terms()
    indices.load_bundled()
    offers.load_bundled()
    tariffs.load_bundled()
    rates.load_bundled()
    letter_texts.load_defaults()
    load_policies()
    Customer.objects.fold_missing()
    SupplyPoint.objects.fold_missing()
    search_indexes.create()
    if settings.FORNITURA_SANDBOX:
        bundled.load_fictitious_seller()
