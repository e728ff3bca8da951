"""Sending requests, and recording what became of them."""

from decimal import Decimal
from typing import Any

from django import forms
from django.db.models import F, Q
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.admin.actions import ReasonForm
from billing.admin.reading_forms import DialsForm, possible_dials
from billing.services.service_requests import outcomes, sending, steps
from common.admin.actions import Action, Download
from common.errors import Refusal
from common.forms import EuroField, NumberField, StyledForm
from common.models import Document
from common.money import ZERO, format_euros
from contracts.models import Distributor, ServiceRequest

Kind, State = ServiceRequest.Kind, ServiceRequest.State

RECENT_REQUESTS = 200
RECENT_FILES = 10


class SendForm(StyledForm):
    distributor = forms.ModelChoiceField(Distributor.objects.all())


class Send(Action):
    name = "send"
    label = gettext_lazy("Send to the distributors")
    icon = "outbox"
    primary = True
    permission = "contracts.change_servicerequest"
    form_class = SendForm
    template_name = "care/service_requests/send.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        sent = ServiceRequest.objects.exclude(file=None).select_related(
            "file", "revocation_file", "contract__point__distributor"
        )
        files = {
            file.pk: (file, each.contract.point.distributor, day)
            for each in sent.order_by(F("closed_on").desc(nulls_first=True), "-pk")[:RECENT_REQUESTS]
            for file, day in ((each.file, each.sent_on), (each.revocation_file, each.closed_on))
            if file
        }
        return super().get_context_data(**kwargs) | {
            "distributors": sending.distributors_waited_for(),
            "files": [files[pk] for pk in sorted(files, reverse=True)[:RECENT_FILES]],
        }

    def perform(self, **data: Any) -> str:
        file = sending.send(data["distributor"], self.today, self.user)
        return _("%(file)s is ready. Download it, and upload it on the distributor's portal.") % {
            "file": file.name
        }

    def get_success_url(self) -> str:
        return self.screen.url(self.name)


class SentFile(Download):
    name = "file"
    permission = "contracts.change_servicerequest"
    is_button = False

    def file(self) -> tuple[str, bytes]:
        asked = self.request.GET.get("id", "")
        pk = int(asked) if asked.isascii() and asked.isdecimal() and len(asked) < 10 else 0
        is_ours = ServiceRequest.objects.filter(Q(file=pk) | Q(revocation_file=pk)).exists()
        document = get_object_or_404(Document, pk=pk if is_ours else 0)
        return document.name, document.read()


class OnRequest(Action):
    permission = "contracts.change_servicerequest"

    @classmethod
    def is_offered(cls, record: ServiceRequest) -> bool:
        return record.state == State.SENT

    def summary(self) -> list[Any]:
        return [
            (_("Customer"), self.record.customer),
            (_("Supply"), self.record.contract.point),
            (_("Request"), self.record.get_kind_display()),
            (_("Our fee"), format_euros(self.record.fee)),
        ]


def _cost() -> EuroField:
    return EuroField(
        label=gettext_lazy("Distributor's charge"),
        help_text=gettext_lazy("Before VAT. It goes on the customer's next bill."),
        required=False,
    )


class DoneForm(DialsForm):
    """It keeps only the fields that the kind of request needs."""

    groups = (("dials", gettext_lazy("Final reading")),)
    read_on = None  # type: ignore[assignment]
    done_on = forms.DateField(label=gettext_lazy("Day of the work"))
    cost = _cost()
    finding = forms.ChoiceField(
        label=gettext_lazy("Outcome of the check"),
        choices=ServiceRequest.Finding.choices,
        widget=forms.RadioSelect,
    )
    available_kw = NumberField(
        label=gettext_lazy("Available power (kW)"),
        help_text=gettext_lazy("Empty means the committed power, plus a tenth up to 30 kW."),
        required=False,
        min_value=Decimal("0.1"),
        max_value=Decimal(200_000),
        decimal_places=3,
    )

    def __init__(self, *args: Any, request: ServiceRequest, **kwargs: Any) -> None:
        bands = possible_dials(request.contract.point) if request.kind == Kind.DISCONNECTION else ()
        super().__init__(*args, bands=bands, **kwargs)
        for band in bands:
            self.fields[f"dials_{band}"].required = False
        for name, kind in (("finding", Kind.METER_CHECK), ("available_kw", Kind.POWER_CHANGE)):
            if request.kind != kind:
                del self.fields[name]


class RecordDone(OnRequest):
    name = "done"
    label = gettext_lazy("Record the work as done")
    icon = "task_alt"
    primary = True
    intro = gettext_lazy("From the distributor's report. It takes effect at once, and can't be undone.")
    form_class = DoneForm

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"request": self.record}

    def perform(self, **data: Any) -> str:
        report = outcomes.Report(cost=data.pop("cost") or ZERO, **data)
        outcomes.record_done(self.record, report, self.today, self.user)
        return _("The outcome is recorded.")


class NotFeasibleForm(ReasonForm):
    cost = _cost()


class RecordNotFeasible(OnRequest):
    name = "not-feasible"
    label = gettext_lazy("Record it as not feasible")
    icon = "report"
    intro = gettext_lazy("The letter to the customer quotes the reason. Our fee stays.")
    form_class = NotFeasibleForm

    def perform(self, **data: Any) -> str:
        outcomes.record_not_feasible(
            self.record, data["reason"], self.today, self.user, cost=data["cost"] or ZERO
        )
        return _("The outcome is recorded.")


class Withdraw(OnRequest):
    name = "withdraw"
    label = gettext_lazy("Withdraw the request")
    icon = "block"
    intro = gettext_lazy("If it has already left, our fee stays, and a revocation goes in the next file.")
    form_class = ReasonForm

    @classmethod
    def is_offered(cls, record: ServiceRequest) -> bool:
        return record.is_pending and record.kind != Kind.FRAUD_SUSPENSION

    def perform(self, **data: Any) -> str:
        if self.record.kind == Kind.FRAUD_SUSPENSION:
            raise Refusal(
                _("A manager approved this suspension. It is lifted from the page where it was approved.")
            )
        steps.withdraw(self.record, self.today, self.user, **data)
        return _("The request is withdrawn.")


class CorrectedForm(StyledForm):
    what = forms.CharField(label=gettext_lazy("What was done"), max_length=300)


class CloseAfterCorrection(OnRequest):
    name = "corrected"
    label = gettext_lazy("Close: the readings are put right")
    icon = "task_alt"
    intro = gettext_lazy("The next bill recalculates whatever days the new readings change.")
    form_class = CorrectedForm

    @classmethod
    def is_offered(cls, record: ServiceRequest) -> bool:
        return record.awaits_correction

    def perform(self, **data: Any) -> str:
        outcomes.close_after_correction(self.record, data["what"], self.today, self.user)
        return _("The request is closed.")
