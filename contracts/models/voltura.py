from django.utils.translation import gettext_lazy as _

from contracts.models.care import Matter


class Voltura(Matter):
    class Meta:
        verbose_name = _("voltura")
        verbose_name_plural = _("volture")
        default_permissions = ("view", "add", "change", "export")
