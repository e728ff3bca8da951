from django.utils.translation import gettext_lazy as _

from common.exporting import Export

PRICE_NOTICES = Export(
    "price-notices", _("Price notices"), "contracts.export_pricechange", {}, lambda today: []
)
