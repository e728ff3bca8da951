"""The menu: a few groups of tasks, of which each role sees its own."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from common.admin.actions import may
from common.roles import Role


@dataclass
class Entry:
    label: StrOrPromise
    icon: str
    model: str  # "app.model"
    page: str = "changelist"
    permission: str = ""  # if it is not that of viewing the model

    @cached_property
    def url(self) -> str:
        return reverse(f"admin:{self.model.replace('.', '_')}_{self.page}")

    def is_for(self, request: HttpRequest) -> bool:
        return may(request, self.permission or self.model.replace(".", ".view_"))


class Link(NamedTuple):
    label: StrOrPromise
    icon: str
    url: str
    is_here: bool


class Group(NamedTuple):
    title: StrOrPromise
    entries: list[Entry]
    open_for: tuple[Role, ...] = ()  # the others see it folded, so that the menu fits a small screen


GROUPS = [
    Group(
        _("Reports"),
        [
            Entry(_("All reports"), "monitoring", "backoffice.reportfile", "library"),
            Entry(_("Prepared files"), "folder", "backoffice.reportfile"),
            Entry(_("Scheduled reports"), "schedule_send", "backoffice.reportschedule"),
        ],
        open_for=(Role.MANAGER,),
    ),
    Group(
        _("Customers"),
        [
            Entry(_("Customers"), "group", "contracts.customer"),
            Entry(_("New contracts"), "add_home", "contracts.application"),
            Entry(_("Volture"), "swap_horiz", "contracts.voltura"),
            Entry(_("Complaints"), "forum", "contracts.complaint"),
            Entry(_("Service requests"), "build", "contracts.servicerequest"),
            Entry(_("Endings"), "logout", "contracts.ending"),
            Entry(_("Letters to customers"), "outgoing_mail", "contracts.careletter"),
        ],
        open_for=(Role.OPERATOR,),
    ),
    Group(
        _("Arrears"),
        [
            Entry(_("Queue"), "checklist", "dunning.case"),
            Entry(_("Dispatch"), "local_post_office", "dunning.handover"),
            Entry(_("Outbox"), "outbox", "common.message"),
            Entry(_("Instalment plans"), "calendar_month", "billing.plan"),
            Entry(_("Forecast"), "bar_chart", "dunning.case", "forecast", "dunning.export_case"),
        ],
        open_for=(Role.OPERATOR, Role.CREDIT),
    ),
    Group(
        _("Accounts"),
        [
            Entry(_("Reconciliation"), "account_balance", "billing.movement"),
            Entry(_("Invoices"), "receipt_long", "billing.invoice"),
            Entry(_("Payments"), "payments", "billing.payment"),
            Entry(_("Direct debits"), "autorenew", "billing.debitbatch"),
            Entry(_("Items to bill"), "percent", "billing.item"),
            Entry(_("Import and export"), "swap_vert", "common.importedfile"),
        ],
        open_for=(Role.CREDIT,),
    ),
    Group(
        _("Billing"),
        [
            Entry(_("Bills"), "receipt", "billing.bill"),
            Entry(_("Billing runs"), "event_repeat", "billing.billingrun"),
            Entry(_("Electronic invoices"), "cloud_upload", "billing.sdibatch"),
            Entry(_("Readings"), "speed", "billing.reading"),
            Entry(_("Print batches"), "print", "billing.printbatch"),
        ],
        open_for=(Role.OPERATOR, Role.MANAGER),
    ),
    Group(
        _("Prices"),
        [
            Entry(_("Compare offers"), "balance", "contracts.offer", "compare"),
            Entry(_("Offers"), "sell", "contracts.offer"),
            Entry(_("Price changes"), "price_change", "contracts.pricechange"),
            Entry(_("Tariffs"), "table_view", "billing.tariff"),
            Entry(_("Market indices"), "show_chart", "contracts.indexvalue"),
        ],
    ),
    Group(
        _("Registers"),
        [
            Entry(_("Contracts"), "contract", "contracts.contract"),
            Entry(_("Supply points"), "location_on", "contracts.supplypoint"),
            Entry(_("Deposits and guarantees"), "savings", "billing.securityrequest"),
            Entry(_("Letters"), "mail", "dunning.letter"),
            Entry(_("Requests to distributors"), "electric_meter", "dunning.request"),
            Entry(_("Holds"), "pause_circle", "dunning.hold"),
            Entry(
                _("Requests for instalments"),
                "event_upcoming",
                "billing.planrequest",
                permission="billing.view_plan",
            ),
            Entry(_("CMOR claims"), "request_quote", "dunning.cmorclaim"),
            Entry(_("Write-offs and refunds"), "ink_eraser", "billing.adjustment"),
            Entry(_("SEPA mandates"), "edit_document", "billing.mandate"),
            Entry(_("Tax declarations"), "description", "contracts.taxdeclaration"),
            Entry(_("Social bonus"), "volunteer_activism", "billing.bonus"),
            Entry(_("Daily runs"), "schedule", "dunning.run"),
            Entry(_("Audits"), "fact_check", "dunning.audit"),
        ],
    ),
    Group(
        _("Settings"),
        [
            Entry(_("Seller"), "storefront", "contracts.seller"),
            Entry(_("General terms"), "gavel", "contracts.generalterms"),
            Entry(_("Approvals"), "approval", "dunning.steppolicy"),
            Entry(_("Letters' wording"), "edit_note", "dunning.lettertext"),
            Entry(_("Interest rates"), "percent", "billing.rate"),
            Entry(_("Distributors"), "lan", "contracts.distributor"),
            Entry(_("Closing days"), "event_busy", "common.closingday"),
            Entry(_("Users"), "manage_accounts", "common.user"),
            Entry(_("API tokens"), "key", "backoffice.apitoken"),
            Entry(_("Activity record"), "manage_search", "common.access"),
        ],
        open_for=(Role.ADMINISTRATOR,),
    ),
]


def menu(request: HttpRequest) -> list[dict[str, Any]]:
    allowed = [(group, [each for each in group.entries if each.is_for(request)]) for group in GROUPS]
    # One page's address can start with another's, and only the closest is the current one.
    path = request.path.replace("/reportfile/report/", "/reportfile/library/")  # a report is in the library
    above = (each for _group, own in allowed for each in own if path.startswith(each.url))
    here = max(above, key=lambda each: len(each.url), default=None)
    vars(request)["menu_entry"] = here  # for the page's title, which then reads as the menu does
    roles = set(request.user.groups.values_list("name", flat=True))
    home = reverse("admin:index")
    return [
        {"links": [Link(_("Today"), "home", home, path == home)]},
        *(
            {
                "title": group.title,
                "links": [Link(each.label, each.icon, each.url, each is here) for each in own],
                "is_open": any(each is here for each in own) or not roles.isdisjoint(group.open_for),
            }
            for group, own in allowed
            if own
        ),
    ]
