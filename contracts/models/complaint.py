from django.utils.translation import gettext_lazy as _

from contracts.models.care import Matter


class Complaint(Matter):
    class Meta:
        verbose_name = _("complaint")
        verbose_name_plural = _("complaints")
        default_permissions = ("view", "add", "change", "export")
