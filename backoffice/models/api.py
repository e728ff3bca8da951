from datetime import date

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

USUAL_CALLS_A_MINUTE = 600


class ApiToken(models.Model):
    """It acts as its user. Only its hash is kept, so it is shown once."""

    name = models.CharField(_("name"), max_length=100)
    user = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, related_name="api_tokens", verbose_name=_("acts as")
    )
    sha256 = models.CharField(max_length=64, unique=True)
    ending = models.CharField(max_length=4, help_text="Its last characters, to tell which one a system has.")
    expires_on = models.DateField(_("valid until"), null=True)
    calls_a_minute = models.PositiveIntegerField(_("calls a minute"), default=USUAL_CALLS_A_MINUTE)

    made_at = models.DateTimeField(pgettext_lazy("token", "made on"), auto_now_add=True)
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    revoked_at = models.DateTimeField(null=True)
    revoked_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")

    last_used_at = models.DateTimeField(_("last used"), null=True)
    minute = models.BigIntegerField(default=0, help_text="The one that `calls` counts, since 1970.")
    calls = models.PositiveIntegerField(default=0)

    class Meta:
        verbose_name = _("API token")
        verbose_name_plural = _("API tokens")
        default_permissions = ("view", "add", "change")
        constraints = [
            models.UniqueConstraint(
                name="one_live_token_a_name", fields=["user", "name"], condition=Q(revoked_at=None)
            )
        ]

    def __str__(self) -> str:
        return self.name

    def has_expired(self, day: date) -> bool:
        return self.expires_on is not None and self.expires_on < day


class FailedCalls(models.Model):
    """How many bad tokens one address sent in one minute."""

    address = models.CharField(max_length=64, help_text="Its keyed hash.")
    minute = models.BigIntegerField()
    calls = models.PositiveIntegerField(default=0)

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(name="one_count_a_minute", fields=["address", "minute"])]


class IdempotencyKey(models.Model):
    """The answer to a write, committed with the write itself."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+", db_index=False)
    key = models.CharField(max_length=200)
    request_sha256 = models.CharField(max_length=64)
    status = models.PositiveSmallIntegerField(default=0)
    answer = models.TextField(default="")
    made_at = models.DateTimeField(auto_now_add=True, db_index=True)

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(name="idempotency_key_once", fields=["user", "key"])]
