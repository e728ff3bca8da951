from django.contrib.contenttypes.models import ContentType
from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from common.db.guards import Immutable


class Access(models.Model):
    """One thing that someone did. It names records by number or code, so it holds no customer's data."""

    class Kind(models.TextChoices):
        CHANGE = "change", pgettext_lazy("activity", "Change")
        EXPORT = "export", pgettext_lazy("activity", "Export")
        DOWNLOAD = "download", pgettext_lazy("activity", "Download")
        LOGIN = "login", pgettext_lazy("activity", "Login")
        LOCKOUT = "lockout", pgettext_lazy("activity", "Lock-out")
        ROLE = "role", pgettext_lazy("activity", "Role")
        SECURITY = "security", pgettext_lazy("activity", "Security")

    class Channel(models.TextChoices):
        BROWSER = "browser", pgettext_lazy("activity", "Browser")
        API = "api", pgettext_lazy("activity", "API")
        SERVER = "server", pgettext_lazy("activity", "Command or schedule")

    happened_at = models.DateTimeField(pgettext_lazy("activity", "when"))
    happened_on = models.DateField(_("day"), db_index=True)
    user = models.ForeignKey(
        "common.User", models.PROTECT, null=True, related_name="+", verbose_name=_("user")
    )
    kind = models.CharField(_("kind"), max_length=10, choices=Kind, db_index=True)
    what = models.CharField(pgettext_lazy("activity", "what"), max_length=300)
    channel = models.CharField(_("channel"), max_length=10, choices=Channel)
    address = models.GenericIPAddressField(_("IP address"), null=True)
    record_type = models.ForeignKey(ContentType, models.PROTECT, null=True, related_name="+", db_index=False)
    record_id = models.BigIntegerField(null=True)
    reference = models.CharField(max_length=150, blank=True)  # the record's number or code
    customer_code = models.CharField(_("customer code"), max_length=50, blank=True, db_index=True)

    guards = (Immutable(),)

    class Meta:
        verbose_name = _("activity")
        verbose_name_plural = _("activity record")
        default_permissions = ("view",)
        ordering = ["-id"]
        indexes = [models.Index(name="access_by_record", fields=["record_type", "record_id"])]

    def __str__(self) -> str:
        return self.what

    @property
    def record_model(self) -> type[models.Model] | None:
        return (
            ContentType.objects.get_for_id(self.record_type_id).model_class() if self.record_type_id else None
        )

    @property
    def record_name(self) -> str:
        """Such as “invoice 2026/12”."""
        model = self.record_model
        return f"{model._meta.verbose_name} {self.reference or self.record_id}" if model else ""
