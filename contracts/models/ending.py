from django.utils.translation import gettext_lazy as _

from contracts.models.care import Matter


class Ending(Matter):
    class Meta:
        verbose_name = _("ending")
        verbose_name_plural = _("endings")
        default_permissions = ("view", "add", "change", "approve")
