import json
from decimal import Decimal

from billing.models import Item, Sheet
from billing.services.price_changes import daily
from billing.services.price_changes.export import PRICE_NOTICES
from common.models import Document
from contracts.models import Offer, PriceChange
from contracts.rules.offer import Charge, Phase, Prices
from contracts.services import care_letters
from tests.billed import flat_offer
from tests.story import day


def phase(price, **end):
    return Phase(charges=(Charge(label="Energia", price=Decimal(price)),), **end)


def offer_of(*phases, **fields):
    model = flat_offer()
    offer = Offer.objects.get(pk=model.pk)
    offer.pk, offer.code, offer.prices = None, f"{model.code}-B", Prices(phases=phases)
    for name, value in fields.items():
        setattr(offer, name, value)
    offer.save()
    return offer


def with_sheet(offer):
    document = Document.objects.keep("scheda.pdf", b"%PDF")
    Sheet.objects.create(
        offer=offer, kind="scheda-sintetica", for_households=True, issued_on="2025-01-01", document=document
    )
    return offer


def run(*days):
    for each in days:
        daily.bring_up_to_date(day(each))


def post(on):
    for letter in care_letters.to_post():
        care_letters.mark_as_posted(letter, day(on))


def exported():
    rows = json.loads(PRICE_NOTICES.write("json", day("2030-01-01")))
    return [(row["sent_on"], row["effective_on"], row["in_time"]) for row in rows]


def indemnities():
    return list(Item.objects.filter(kind="indemnity").values_list("amount", flat=True))


def states():
    return list(PriceChange.objects.order_by("pk").values_list("state", flat=True))
