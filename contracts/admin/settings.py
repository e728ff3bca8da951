"""What a manager sets once: the seller, the general terms and the distributors."""

from typing import Any

from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _

from common.admin.columns import euro_column
from common.admin.screens import Editable
from contracts.admin.base import ADDRESS
from contracts.models import Distributor, GeneralTerms, Seller


@admin.register(Seller)
class SellerAdmin(Editable):
    fields = (
        ("name", "vat_number"),
        *ADDRESS,
        ("phone", "website"),
        ("email", "pec"),
        "iban",
        ("creditor_id", "cuc"),
        ("postage", "interruption_cost"),
        "checks_statements",
    )

    def has_add_permission(self, request: HttpRequest) -> bool:
        return super().has_add_permission(request) and not Seller.objects.exists()

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        """There is only one, so there is no list."""
        if not self.has_view_permission(request):
            raise PermissionDenied
        return redirect(self.url("change", 1) if Seller.objects.exists() else self.url("add"))


@admin.register(GeneralTerms)
class GeneralTermsAdmin(Editable):
    hint = _("A change applies to later notices. A notice keeps the terms that it was issued under.")
    list_display = ("name", "code", "notice", "days_to_pay_a_notice", "grace_days", "smallest")
    fixed_fields = ("code",)
    fieldsets = (
        (None, {"fields": (("name", "code"),)}),
        (
            _("Reminder and notice"),
            {
                "fields": (
                    ("reminder_after_days", "notice_after_days"),
                    "smallest_debt",
                    "protected_by_post_only",
                )
            },
        ),
        (_("Payment deadline"), {"fields": (("pec_days", "registered_days"), "counts_from_posting")}),
        (
            _("Payment deadline for repeated arrears"),
            {
                "description": _(
                    "For new invoices within 90 days of a request for suspension. Empty means as above."
                ),
                "fields": (("repeat_pec_days", "repeat_posting_days", "repeat_issue_days"),),
            },
        ),
        (
            _("Requests to the distributor"),
            {
                "description": _("A request waits until all of these periods have run."),
                "fields": (
                    ("grace_days", "working_days_after_deadline"),
                    ("wait_days_reducible", "wait_days_other"),
                    "termination_after_days",
                ),
            },
        ),
        (
            _("Bills"),
            {
                "fields": (
                    ("days_to_pay", "email_discount"),
                    ("bill_within_days", "closing_within_days"),
                    "late_bill_is_always_60",
                )
            },
        ),
        (
            _("Starting and ending"),
            {
                "fields": (
                    ("starts_within_months", "revocation_within_days"),
                    "deposit_at_signing",
                    "switch_word_after_the_tenth",
                )
            },
        ),
        (_("Late interest"), {"fields": ("commercial_interest", "recovery_cost")}),
        (
            _("Fees, before VAT"),
            {
                "fields": (
                    ("reminder_fee", "notice_fee"),
                    "charges_postage",
                    ("suspension_fee", "reactivation_fee", "gas_distributor_cost"),
                    ("request_fee", "connection_fee", "gas_voltura_cost"),
                )
            },
        ),
    )

    smallest = euro_column("smallest_debt", _("smallest debt"))

    @admin.display(description=_("Formal notice"))
    def notice(self, terms: GeneralTerms) -> str:
        return _("%(notice_after_days)d days after the due date") % vars(terms)

    @admin.display(description=_("days to pay a notice"))
    def days_to_pay_a_notice(self, terms: GeneralTerms) -> str:
        return _("%(pec_days)d by PEC, %(registered_days)d by registered letter") % vars(terms)


@admin.register(Distributor)
class DistributorAdmin(Editable):
    hint = _("Importing supplies adds the distributors that are missing. Give them their real names here.")
    list_display = ("name", "prefix", "emergency_phone", "cost", "estimate")
    search_fields = ("name", "prefix")

    cost = euro_column("suspension_cost", _("cost of a suspension or a reactivation"))
    estimate = euro_column("interruption_cost", _("estimated cost of an interruption"))
