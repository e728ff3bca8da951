from django.db import models
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords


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
