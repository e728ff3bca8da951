from django.utils.translation import gettext_lazy as _

from contracts.models.care import Matter


class PriceChange(Matter):
    class Meta:
        verbose_name = _("price change")
        verbose_name_plural = _("price changes")
        default_permissions = ("view", "add", "change", "export")
