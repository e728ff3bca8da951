from django.contrib.auth.models import AbstractUser
from django.db import models
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords


class User(AbstractUser):
    def __str__(self) -> str:
        return self.get_full_name() or self.username


class Installation(models.Model):
    """The one row that says what kind of database this is."""

    is_sandbox = models.BooleanField()
    today = models.DateField(null=True, help_text="The sandbox's clock, once it has been moved.")

    class Meta:
        default_permissions = ()
        permissions = [("move_clock", "Can move the sandbox's clock")]
        constraints = [
            models.CheckConstraint(name="one_installation", condition=models.Q(id=1)),
            models.CheckConstraint(
                name="live_clock_is_real", condition=models.Q(is_sandbox=True) | models.Q(today=None)
            ),
        ]


class Heartbeat(models.Model):
    """When a process last said that it is doing its job."""

    job = models.CharField(max_length=60)
    host = models.CharField(max_length=255)
    pid = models.PositiveIntegerField()
    seen_at = models.DateTimeField()

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(name="one_heartbeat_each", fields=["job", "host", "pid"])]


class ClosingDay(models.Model):
    day = models.DateField(
        _("day"), unique=True, help_text=_("It counts as a holiday in every period and deadline.")
    )
    name = models.CharField(_("reason"), max_length=100, help_text=_("For example, the patron saint's day."))

    history = HistoricalRecords()

    class Meta:
        verbose_name = _("closing day")
        verbose_name_plural = _("closing days")
        ordering = ["-day"]

    def __str__(self) -> str:
        return f"{self.day:%d/%m/%Y} {self.name}"


class Erasure(models.Model):
    """Always empty, except inside `guards.erasing`, whose row is gone before anyone else could see it."""

    class Meta:
        default_permissions = ()
