from collections.abc import Sequence
from datetime import date
from functools import partial

from billing.services.price_changes import campaigns, facts, progress, watch
from contracts.models import Customer, PriceChange, Seller
from contracts.models.price_change import PriceCampaign
from contracts.services.isolation import in_chunks


def bring_up_to_date(today: date) -> None:
    if not Seller.objects.exists():  # no letter can be written yet
        return
    to_review = progress.in_need_of_review(today).order_by("effective_on", "pk")
    in_chunks(list(to_review.values_list("pk", flat=True)), partial(_review, today=today), facts.CHUNK)
    for campaign in PriceCampaign.objects.exclude(to_write=[]):
        in_chunks(campaign.to_write, partial(campaigns.write, campaign, today=today), facts.CHUNK)
    if near := list(watch.to_look_at(today).order_by("customer_id", "pk").values_list("pk", flat=True)):
        in_chunks(near, watch.Lookout(today).look_at, facts.CHUNK)


def _review(ids: Sequence[int], today: date) -> None:
    changes = PriceChange.objects.filter(pk__in=ids)
    Customer.objects.lock(changes.values_list("customer_id", flat=True))
    progress.review(list(facts.with_all(changes)), today)
