from django.utils.translation import gettext_lazy as _

from common.exporting import Export

COMPLAINTS = Export("complaints", _("Complaints"), "contracts.export_complaint", {}, lambda today: [])
