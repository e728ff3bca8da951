import logging
from collections.abc import Callable, Sequence
from datetime import date
from functools import partial

from django.db import OperationalError, transaction

from billing.services.price_changes import campaigns, facts, progress, watch
from common.bulk import batched
from contracts.models import Customer, PriceChange, Seller
from contracts.models.price_change import PriceCampaign

logger = logging.getLogger(__name__)


def bring_up_to_date(today: date) -> None:
    if not Seller.objects.exists():  # no letter can be written yet
        return
    to_review = progress.in_need_of_review(today).order_by("effective_on", "pk")
    _in_chunks(list(to_review.values_list("pk", flat=True)), partial(_review, today=today))
    for campaign in PriceCampaign.objects.exclude(to_write=[]):
        _in_chunks(campaign.to_write, partial(campaigns.write, campaign, today=today))
    if near := list(watch.to_look_at(today).order_by("customer_id", "pk").values_list("pk", flat=True)):
        _in_chunks(near, watch.Lookout(today).look_at)


def _review(ids: Sequence[int], today: date) -> None:
    changes = PriceChange.objects.filter(pk__in=ids)
    Customer.objects.lock(changes.values_list("customer_id", flat=True))
    progress.review(list(facts.with_all(changes)), today)


def _in_chunks(ids: Sequence[int], work: Callable[[Sequence[int]], None], size: int = facts.CHUNK) -> None:
    """A chunk that fails is halved until the bad record is alone. That one is tried again tomorrow."""
    for chunk in batched(ids, size):
        try:
            with transaction.atomic():
                work(chunk)
        except OperationalError:
            raise  # the database's trouble, not this record's: the run starts again
        except Exception:
            if len(chunk) == 1:
                logger.exception("Price changes: record %s was skipped.", chunk[0])
            else:
                _in_chunks(chunk, work, (len(chunk) + 1) // 2)
