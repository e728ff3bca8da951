"""An offer's page. The offer belongs to `contracts`; its preview and its documents need the engine."""

from typing import Any

from django.contrib import admin
from django.http import Http404, HttpRequest
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, pgettext

from billing.admin.comparison import SECTIONS, CompareOffers
from billing.admin.price_changes.actions import SetRenewal
from billing.rules.pricing import Section
from billing.services.pricing import sheets
from billing.services.pricing.estimates import Estimator
from common import clock
from common.admin.actions import Action, Download, may
from common.admin.columns import badge, two_lines
from common.admin.screens import Register
from common.errors import Refusal
from contracts.admin import offer_editor
from contracts.models import Offer
from contracts.models.price_change import Renewal
from contracts.services import offer_words, offers


class Publish(Action):
    name = "publish"
    label = gettext_lazy("Publish")
    icon = "verified"
    primary = True
    permission = "contracts.change_offer"
    intro = gettext_lazy(
        "This version is frozen, and its documents are issued and kept. Later changes need a new version."
    )

    @classmethod
    def is_offered(cls, record: Offer) -> bool:
        return record.is_draft

    def summary(self) -> list[Any]:
        return [
            (_("Offer"), self.record),
            *((_("Warning"), warning) for warning in offers.warnings(self.record)),
        ]

    def perform(self, **data: Any) -> str:
        sheets.publish(self.record, self.today, self.user)
        return _("The offer is published, and its documents are below.")


class Issue(Action):
    name = "issue"
    label = gettext_lazy("Issue the documents")
    icon = "picture_as_pdf"
    permission = "contracts.change_offer"
    intro = gettext_lazy("With today's tariffs and forward prices. Earlier issues are kept.")

    @classmethod
    def is_offered(cls, record: Offer) -> bool:
        return not record.is_draft

    def perform(self, **data: Any) -> str:
        sheets.issue(self.record, self.today, self.user)
        return _("The documents are issued.")


class SheetFile(Download):
    name = "sheet"
    label = gettext_lazy("Download")
    permission = "contracts.view_offer"
    is_button = False

    def file(self) -> tuple[str, bytes]:
        wanted = self.request.GET.get("id", "")
        document = get_object_or_404(self.record.sheets, pk=wanted if wanted.isdecimal() else 0).document
        return document.name, document.read()


class SheetPreview(SheetFile):
    name = "preview"

    def file(self) -> tuple[str, bytes]:
        wanted = (self.request.GET.get("kind"), self.request.GET.get("households") == "1")
        for kind, household in sheets.needed(self.record):
            if (kind, household) == wanted:
                content = sheets.render(self.record, kind, self.today, household=household, is_preview=True)
                return f"anteprima-{sheets.file_name(self.record, kind, household=household)}", content
        raise Http404


def _renewal(offer: Offer) -> list[str]:
    if not SetRenewal.is_offered(offer):
        return []
    renewal = Renewal.objects.filter(code=offer.code).exclude(into=offer).first()
    if renewal and renewal.into:
        return [_("When their prices expire, its contracts move to %(offer)s.") % {"offer": renewal.into}]
    return [_("When their prices expire, its contracts keep them for 12 months more.")]


def _preview(offer: Offer) -> dict[str, Any]:
    estimator = Estimator(clock.today(), carry=True)
    supply, yearly = estimator.typical_customer(offer, household=offer.for_households)
    context: dict[str, Any] = {"supply": supply, "yearly": yearly, "is_invented": estimator.is_invented}
    try:
        bill = estimator.year(offer.prices, supply, yearly)
    except Refusal as refusal:
        return context | {"gap": str(refusal)}
    sections = [(label, bill.of(section)) for section, label in SECTIONS.items() if section != Section.EXCISE]
    return context | {"bill": bill, "sections": sections}


@admin.register(Offer)
class OfferAdmin(Register):
    page_template = "billing/offer/page.html"
    hint = gettext_lazy("A draft can be changed freely. A published offer changes only by a new version.")
    list_actions = (CompareOffers, offer_editor.NewOffer)
    record_actions = (Publish, Issue, SetRenewal, *offer_editor.ON_A_RECORD, SheetFile, SheetPreview)
    list_display = ("what", "commodity", "who", "price_type", "valid_from", "standing")
    list_filter = ("commodity",)
    search_fields = ("code", "name", "regulator_code")
    search_help_text = gettext_lazy("Name or code")

    @admin.display(description=gettext_lazy("offer"), ordering="code")
    def what(self, offer: Offer) -> str:
        return two_lines(offer, offer.code)

    @admin.display(description=gettext_lazy("customers"))
    def who(self, offer: Offer) -> str:
        return ", ".join(offer.audiences)

    @admin.display(description=gettext_lazy("price"))
    def price_type(self, offer: Offer) -> str:
        return _("Fixed") if offer.prices.is_fixed else _("Indexed")

    @admin.display(description=gettext_lazy("state"))
    def standing(self, offer: Offer) -> str:
        today = clock.today()
        if offer.is_draft:
            return badge(pgettext("offer", "Draft"), "warn")
        if offer.valid_from > today:
            return badge(pgettext("offer", "Not on sale yet"), "info")
        if Offer.objects.on_sale(today).filter(pk=offer.pk).exists():
            return badge(pgettext("offer", "On sale"), "good")
        return badge(pgettext("offer", "No longer on sale"))

    def record_context(self, request: HttpRequest, record: Offer) -> dict[str, Any]:
        faults = offers.faults(record) if record.is_draft else []
        return super().record_context(request, record) | {
            "offer": record,
            "standing": self.standing(record),
            "can_edit": record.is_draft and may(request, "contracts.change_offer"),
            "faults": faults,
            "warnings": offers.warnings(record) if record.is_draft and not faults else [],
            "phases": offer_words.phases(record),
            "clauses": [*offer_words.clauses(record), *_renewal(record)],
            "preview": _preview(record),
            "needed": list(sheets.needed(record)),
            "issued": record.sheets.all(),
            "contracts": record.contracts.count(),
            "versions": Offer.objects.filter(code=record.code).exclude(pk=record.pk),
        }
