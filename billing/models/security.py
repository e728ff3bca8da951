from django.utils.translation import gettext_lazy as _

from contracts.models.care import Matter


class SecurityRequest(Matter):
    class Meta:
        verbose_name = _("request for a deposit or guarantee")
        verbose_name_plural = _("deposits and guarantees")
        default_permissions = ("view", "add", "change")
