from django.utils.translation import gettext_lazy as _

from common.exporting import Export

VOLTURE = Export("volture", _("Volture"), "contracts.export_voltura", {}, lambda today: [])
