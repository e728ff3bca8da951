"""The customers with the most overdue."""

from collections.abc import Mapping
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.db.models import F, Min
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from backoffice.reports.base import Span
from backoffice.reports.receivables.ageing import AGES, LABELS, behind
from backoffice.reports.shapes import Cell, Chart, Column, Headline, Kind, Pick, Result, Table
from backoffice.reports.shared import listings, picks
from backoffice.reports.shared.ledger import OfLedger, summed
from common.models.fields import money_sum
from common.money import ZERO, total
from contracts.models import Customer

LISTED, CHARTED = 40, 10
OWED = ("overdue", "over-90", "not-due")


class Debtors(OfLedger):
    slug = "debtors"
    title = gettext_lazy("Largest debtors")
    purpose = gettext_lazy("Who has the most overdue, and since when.")
    method = gettext_lazy(
        "The 40 customers with the most overdue at the end of the day, over all their contracts. "
        "Everyone else is on the last line, so the totals are those of the ageing. "
        "Invoices in an instalment plan or on hold are included. "
        "A payment recorded late with an earlier date shows as credit between the two days."
    )
    span = Span.DAY

    def _sums(self) -> dict[str, Any]:
        return {age: money_sum("owed", filter=AGES[age].on(self.ledger.day)) for age in OWED}

    @cached_property
    def _largest(self) -> list[dict[str, Any]]:
        customers = self.ledger.open_invoices().values(
            customer=F("contract__customer"),
            name=F("contract__customer__name"),
            kind=F("contract__customer__kind"),
        )
        ranked = customers.annotate(**self._sums(), since=Min("due_on")).order_by("-overdue", "customer")
        return [each for each in ranked[:LISTED] if each["overdue"]]

    def _figures(self, amounts: Mapping[str, Decimal], pick: Pick) -> list[Cell]:
        shown = {age: amounts[age] for age in OWED}
        if self.ledger.sees_credit:
            net = amounts["overdue"] + amounts["not-due"] - amounts["credit"]
            shown |= {"credit": -amounts["credit"], "net": net}
        return [picks.figure(amount, pick, what=what) for what, amount in shown.items()]

    def build(self) -> Result:
        largest, credits = self._largest, self.ledger.open_credits()
        theirs = credits.filter(customer__in=[each["customer"] for each in largest])
        credit = dict(theirs.values_list("customer").annotate(sum=money_sum("left")))
        listed = [each | {"credit": credit.get(each["customer"], ZERO)} for each in largest]
        whole = self.ledger.open_invoices().aggregate(**self._sums()) | {"credit": summed(credits, "left")}
        rest = {key: amount - total(each[key] for each in listed) for key, amount in whole.items()}

        rows: list[list[Cell]] = [
            [
                picks.record(each["name"], Customer, each["customer"]),
                Customer.Kind(each["kind"]).label,
                each["since"],
                *self._figures(each, {"debtor": str(each["customer"])}),
            ]
            for each in listed
        ]
        if any(rest.values()):
            rows.append([_("All other customers"), None, None, *self._figures(rest, {"debtor": "others"})])
        labels = [_("Total overdue"), _("Of which over 90 days"), _("Not yet due")]
        labels += [_("Unallocated credit"), _("Net balance")] if self.ledger.sees_credit else []
        columns = [Column(_("Customer")), Column(_("Kind")), Column(_("Oldest due date"), Kind.DAY)]
        columns += [Column(label, Kind.MONEY) for label in labels]
        table = Table(self.title, columns, rows, [_("Total"), None, None, *self._figures(whole, {})])

        first = listed[:CHARTED]
        overdue = total(each["overdue"] for each in first)
        headlines = [
            Headline(_("Total overdue"), picks.figure(whole["overdue"], {"what": "overdue"})),
            Headline(_("The ten largest"), picks.figure(overdue, {"what": "overdue", "debtor": "ten"})),
            Headline(_("Their share"), picks.percent(overdue, whole["overdue"]), Kind.PERCENT),
        ]
        series = {_("Total overdue"): [each["overdue"] for each in first]}
        chart = Chart(_("The ten largest"), "bars", [each["name"] for each in first], series)
        return Result([table], headlines, chart if first else None, listings.warnings(self.ledger))

    def rows(self, pick: Pick) -> Table:
        what = picks.choice(pick, "what", (*OWED, "credit", "net"))
        invoices, credits, name = self.ledger.open_invoices(), self.ledger.open_credits(), ""
        if pick.get("debtor") == "others":
            ids, name = [each["customer"] for each in self._largest], _("All other customers")
            invoices, credits = (
                invoices.exclude(contract__customer__in=ids),
                credits.exclude(customer__in=ids),
            )
        elif "debtor" in pick:
            ids, name = self._picked(pick)
            invoices, credits = invoices.filter(contract__customer__in=ids), credits.filter(customer__in=ids)
        return behind(what, picks.titled(LABELS[what], name), invoices, credits, self.ledger.day)

    def _picked(self, pick: Pick) -> tuple[list[int], str]:
        if pick["debtor"] == "ten":
            return [each["customer"] for each in self._largest[:CHARTED]], _("The ten largest")
        if customer := Customer.objects.filter(pk=picks.record_id(pick, "debtor")).first():
            return [customer.pk], customer.name
        raise picks.unknown()
