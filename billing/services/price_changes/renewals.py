"""Which offer the contracts of a code get when their prices expire."""

from datetime import date

from django.db import transaction
from django.utils.translation import gettext as _

from billing.services.price_changes import facts
from common.errors import Invalid
from contracts.models import Offer
from contracts.models.price_change import PriceWatch, Renewal


@transaction.atomic
def set_renewal(offer: Offer, into: Offer | None, today: date) -> None:
    """For every version of the offer. With None, its prices renew as they are."""
    if into and (into.is_draft or into.commodity != offer.commodity):
        raise Invalid("into", _("Choose a published offer for the same service."))
    if into and not facts.summary_sheets([into.pk]):
        message = _("A scheda sintetica must go with a renewal. Issue the documents of %(offer)s first.")
        raise Invalid("into", message, offer=into)
    renewal = Renewal.objects.filter(code=offer.code).first() or Renewal(code=offer.code)
    if renewal.pk is None or renewal.into != into:
        renewal.into, renewal.decided_on = into, today
        renewal.save()
    PriceWatch.objects.filter(offer__code=offer.code).update(look_on=date.min)
