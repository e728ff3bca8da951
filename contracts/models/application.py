from django.utils.translation import gettext_lazy as _

from contracts.models.care import Matter


class Application(Matter):
    class Meta:
        verbose_name = _("new contract")
        verbose_name_plural = _("new contracts")
        default_permissions = ("view", "add", "change")
