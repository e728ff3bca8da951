from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from billing.admin.actions import ReasonForm
from billing.rules.metering.rebuilding import Method
from billing.services.endings import words
from billing.services.endings.withdrawal import Forwards
from common.forms import Attachment, NumberField, StyledForm
from common.templatetags.fornitura import day
from contracts.models.ending import GROUNDS, WITHDRAWALS, Kind
from contracts.rules.exit_fee import BalancingMonth, ExitFee, FeeMonth

# In €/kWh or €/Smc. More than this was typed in €/MWh.
HIGHEST_PRICE = 5


def _price(label: Any, **options: Any) -> NumberField:
    field = NumberField(label=label, min_value=0, max_value=HIGHEST_PRICE, **options)
    field.widget.attrs["aria-label"] = label
    return field


def _last_day() -> forms.DateField:
    return forms.DateField(
        label=_("Last day of supply"), required=False, help_text=_("Empty means the earliest lawful day.")
    )


class QuestionForm(StyledForm):
    kind = forms.ChoiceField(
        label=_("The customer wants"),
        choices=list(zip(WITHDRAWALS, (_("To change seller"), _("To close the supply")), strict=True)),
    )
    word_on = forms.DateField(label=_("Word arrived on"))
    last_day = _last_day()


class ForwardsForm(StyledForm):
    """Two prices for each month of an exit fee, or no field at all without one."""

    def __init__(self, *args: Any, fee: ExitFee | None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fee = self.working = fee
        self.forwards = Forwards({}, {}, "")
        if fee is None:
            return
        for side, label in (("at_signing", _("Forward at signing")), ("at_exit", _("Forward at exit"))):
            if any(getattr(row, side) is None for row in fee.months):
                self.fields[side] = _price(
                    label, required=False, help_text=_("€/kWh, for each month left empty.")
                )
            for row in fee.months:
                self.fields[f"{side}_{row.month:%Y%m}"] = _price(
                    label, required=False, initial=getattr(row, side)
                )
        self.fields["source"] = forms.CharField(
            label=_("Source of the prices"),
            max_length=200,
            required=False,
            widget=self._WIDGETS[forms.TextInput],
            help_text=_("By naming it you confirm them. It is printed in the letter."),
        )

    def _prices(self, side: str) -> dict[date, Decimal]:
        assert self.fee
        typed = {row.month: self.cleaned_data[f"{side}_{row.month:%Y%m}"] for row in self.fee.months}
        filled = {month: self.cleaned_data.get(side) if own is None else own for month, own in typed.items()}
        return {month: price for month, price in filled.items() if price is not None}

    def clean(self) -> None:
        if self.fee and not self.errors:
            self.forwards = Forwards(
                self._prices("at_signing"), self._prices("at_exit"), self.cleaned_data["source"]
            )
            self.working = self.fee.priced(**vars(self.forwards))

    def months(self) -> Iterator[tuple[FeeMonth, list[forms.BoundField]]]:
        for row in self.working.months if self.working else ():
            yield row, [self[f"{side}_{row.month:%Y%m}"] for side in ("at_signing", "at_exit")]


class WithdrawalForm(ForwardsForm):
    accepts_early = forms.BooleanField(
        label=_("The customer leaves before the notice runs out"), required=False
    )
    paper = Attachment(label=_("The customer's withdrawal"), required=False)


class NoticeForm(StyledForm):
    reason = forms.CharField(
        label=_("Reason"),
        max_length=1000,
        widget=forms.Textarea,
        help_text=_("For the manager. The letter gives none."),
    )
    last_day = _last_day()


def measure_form(kind: Kind) -> type[StyledForm]:
    class MeasureForm(StyledForm):
        ground = forms.ChoiceField(
            label=_("Ground"),
            choices=[(each, each.label) for each in GROUNDS[kind]],
            widget=forms.RadioSelect,
        )
        reason = forms.CharField(
            label=_("The facts"),
            max_length=1000,
            widget=forms.Textarea,
            help_text=_("In Italian: they are printed in the letter."),
        )
        paper = Attachment(label=_("Evidence"), required=False)

    return MeasureForm


class WaiverForm(ReasonForm):
    kind = forms.ChoiceField(label=_("Charge to waive"))
    field_order = ("kind", "reason")


class BalancingForm(StyledForm):
    source = forms.CharField(label=_("Source of the prices"), max_length=200)

    def __init__(
        self,
        *args: Any,
        spans: Sequence[tuple[date, date, Decimal | None]],
        psv: dict[date, Decimal],
        **kwargs: Any,
    ) -> None:
        super().__init__(*args, **kwargs)
        self.spans, rows = spans, []
        for first, last, smc in spans:
            fields = {
                f"smc_{first:%Y%m}": NumberField(
                    label=_("Volume (Smc)"), initial=smc, min_value=0, max_value=10**9, decimal_places=3
                ),
                f"imbalance_{first:%Y%m}": _price(_("Mean imbalance price (€/Smc)")),
                f"psv_{first:%Y%m}": _price(_("Mean PSV (€/Smc)"), initial=psv.get(first.replace(day=1))),
            }
            self.fields.update(fields)
            rows.append((f"{day(first)} – {day(last)}", list(fields)))
        self.rows = [*rows, ("", ["source"])]

    def clean(self) -> dict[str, Any]:
        if self.errors:
            return self.cleaned_data
        months = [
            BalancingMonth(
                first,
                last,
                *(self.cleaned_data[f"{name}_{first:%Y%m}"] for name in ("smc", "imbalance", "psv")),
            )
            for first, last, _smc in self.spans
        ]
        return {"rows": months, "source": self.cleaned_data["source"]}


class RebuildForm(StyledForm):
    first = forms.DateField(label=_("First day of the fraud"))
    last = forms.DateField(label=_("Last day of the fraud"))
    method = forms.TypedChoiceField(label=_("Rebuilt from"), choices=words.METHODS, coerce=Method)
    figure = NumberField(
        label=_("Total or percentage"),
        required=False,
        decimal_places=3,
        min_value=0,
        max_value=10**9,
        help_text=_("Only for the first two methods. The total includes what the meter did count."),
    )
    source = forms.CharField(
        label=_("Report that shows it"), max_length=200, help_text=_("Its number and date, for the letter.")
    )

    rows = (("", ("first", "last")), ("", ("method", "figure")), ("", ("source",)))
