"""The ways into a voltura: the form to hand out, the one that comes back, and typing it in."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.functional import cached_property
from django.utils.http import urlencode
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.admin.volture.forms import RequestForm, UploadForm
from billing.services.volture import paper, requests
from common.admin.actions import Action, Download
from common.errors import Refusal
from contracts.formats import voltura_form
from contracts.models import Contract, Customer, Offer, SupplyPoint
from contracts.models.address import ADDRESS_FIELDS
from contracts.services.parties import compact

ADD = "contracts.add_voltura"


def new_url(**query: str) -> str:
    return f"{reverse('admin:contracts_voltura_new')}?{urlencode(query)}"


def _known_point(code: str) -> SupplyPoint | None:
    return SupplyPoint.objects.filter(code="".join(filter(str.isalnum, compact(code)))).first()


class BlankForm(Download):
    name = "form"
    label = gettext_lazy("Form to fill in (PDF)")
    permission = "contracts.view_voltura"

    def file(self) -> tuple[str, bytes]:
        point = _known_point(self.request.GET.get("point", ""))
        return f"modulo-voltura{f'-{point.code}' if point else ''}.pdf", paper.blank(self.today, point)


class Upload(Action):
    name = "upload"
    label = gettext_lazy("Upload a filled-in form")
    icon = "upload_file"
    permission = ADD
    form_class = UploadForm
    intro = gettext_lazy(
        "Our own PDF, filled in on a computer and saved. Its fields are read, and you check them before "
        "anything is recorded. A scan or a photo can't be read: type that request in."
    )

    def form_valid(self, form: forms.Form) -> HttpResponse:
        try:
            return redirect(new_url(upload=paper.put_aside(form.cleaned_data["file"])))
        except Refusal as refusal:
            form.add_error("file", str(refusal))
            return self.form_invalid(form)


class New(Action):
    """With `?upload=` it starts from a PDF's fields, and with `?point=` from one of our points."""

    name = "new"
    label = gettext_lazy("Record a voltura")
    icon = "edit_note"
    primary = True
    permission = ADD
    form_class = RequestForm
    template_name = "care/volture/new.html"
    intro = gettext_lazy(
        "For a live supply that passes to someone else; a closed meter needs a subentro. "
        "Of a customer that we already know, only the tax codes are read."
    )

    @cached_property
    def upload(self) -> bytes | None:
        token = self.request.GET.get("upload")
        return paper.take_up(token) if token else None

    @cached_property
    def filled(self) -> dict[str, str]:
        return voltura_form.read(self.upload) if self.upload else {}

    @cached_property
    def point(self) -> SupplyPoint | None:
        """Only one chosen on our own pages is fixed: the newcomer may have mistyped theirs."""
        return _known_point(self.request.GET.get("point", ""))

    def summary(self) -> list[Any]:
        if not (point := self.point or _known_point(self.filled.get("point_code", ""))):
            return []
        holder = point.contracts.order_by("starts_on").last()
        return [
            (_("Supply"), f"{point.code} · {point.address}"),
            (_("Latest holder"), holder.customer if holder else "–"),
        ]

    def get_initial(self) -> dict[str, Any]:
        moves_to = {name: getattr(self.point, name) for name in ADDRESS_FIELDS} if self.point else {}
        return {"opened_on": self.today, "signed_on": self.today} | moves_to

    def get_form_kwargs(self) -> dict[str, Any]:
        kwargs = super().get_form_kwargs() | {"point": self.point}
        if self.upload and self.request.method == "GET":
            # Bound, so that whatever the newcomer left out or got wrong is marked at once.
            defaults = {
                "opened_on": self.today,
                "point_voltage": SupplyPoint.Voltage.LOW,
                "bill_delivery": Customer.BillDelivery.PAPER,
            }
            kwargs["data"] = defaults | self._from_paper()
        return kwargs

    def _from_paper(self) -> dict[str, Any]:
        values: dict[str, Any] = {
            name: value for name, value in self.filled.items() if name not in ("opened_on", "customer_id")
        }
        # Some viewers save a choice's words in place of its code.
        chosen = values.get("offer")
        for offer in Offer.objects.published().order_by("version"):
            if chosen in (f"{offer.code}/{offer.version}", offer.name):
                values["offer"] = offer.pk
        return values

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form(form_class)
        if self.upload:
            del form.fields["signed_form"]
        return form

    def form_valid(self, form: Any) -> HttpResponse:
        self.form = form
        return super().form_valid(form)

    def perform(self, **data: Any) -> str:
        file = ("modulo-voltura.pdf", self.upload) if self.upload else data["signed_form"]
        form = self.form
        files = {"form": file, "identity_copy": data["identity_copy"]}
        self.made = requests.receive(form.party, form.point, form.details, self.today, self.user, **files)
        return _("Voltura %(number)s is recorded.") % {"number": self.made}


class FromContract(Action):
    name = "voltura"
    label = gettext_lazy("Voltura")
    icon = "swap_horiz"
    permission = ADD
    http_method_names = ["get"]

    @classmethod
    def is_offered(cls, record: Contract) -> bool:
        return record.ends_on is None

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return redirect(new_url(point=self.record.point.code, next=self.get_success_url()))
