from django.utils.translation import gettext_lazy as _

from contracts.models.care import Matter


class ServiceRequest(Matter):
    class Meta:
        verbose_name = _("service request")
        verbose_name_plural = _("service requests")
        default_permissions = ("view", "add", "change")
