from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.admin.actions import ItemForm, ReasonForm
from billing.models import Item, ItemBatch
from billing.services.receivables import item_export, items
from common.admin.actions import Action, Download
from common.admin.columns import badge, euro_column, link_column, two_lines
from common.admin.screens import Register
from common.errors import Invalid
from common.models.fields import money_sum
from common.money import format_euros
from contracts.admin.columns import holder_column
from contracts.admin.long_lists import LongList
from contracts.models import Contract


class PointItemForm(ItemForm):
    kinds = (Item.Kind.DEPOSIT, Item.Kind.CMOR, Item.Kind.DISTRIBUTOR_COST)
    field_order = ("point",)

    point = forms.CharField(label=gettext_lazy("POD or PDR"), max_length=20)


class AddItem(Action):
    name = "new"
    label = gettext_lazy("Add an item")
    icon = "add"
    permission = "billing.add_item"
    intro = gettext_lazy("It goes on the next bill of whoever has that supply now.")
    form_class = PointItemForm

    def perform(self, **data: Any) -> str:
        running = Contract.objects.filter(Q(ends_on=None) | Q(ends_on__gte=self.today))
        code = "".join(data.pop("point").split()).upper()
        contract = running.filter(point__code=code).order_by("starts_on").first()
        if contract is None:
            raise Invalid("point", _("No running contract has this POD or PDR."))
        items.add_by_hand(Item(contract=contract, arose_on=self.today, author=self.user, **data))
        return _("The item is added for %(customer)s.") % {"customer": contract.customer}


class PassOn(Action):
    name = "pass-on"
    label = gettext_lazy("Pass to billing")
    icon = "send"
    permission = "billing.add_itembatch"
    intro = gettext_lazy(
        "You get a file of the items of the contracts that are billed elsewhere. Each is in one file only."
    )

    def summary(self) -> list[Any]:
        waiting = item_export.waiting()
        amount = waiting.aggregate(sum=money_sum("amount"))["sum"]
        return [(_("Items waiting"), waiting.count()), (_("Amount"), format_euros(amount))]

    def perform(self, **data: Any) -> str:
        batch = item_export.pass_on(self.today, self.user)
        return _("File %(number)s is ready to download, above the list.") % {"number": batch.number}


class BatchFile(Download):
    name = "batch"
    label = gettext_lazy("Download")
    permission = "billing.export_item"
    is_button = False

    def file(self) -> tuple[str, bytes]:
        document = get_object_or_404(ItemBatch, number=self.request.GET.get("number")).document
        return document.name, document.read()


class Waive(Action):
    name = "waive"
    label = gettext_lazy("Cancel the item")
    icon = "cancel"
    permission = "billing.add_item"
    intro = gettext_lazy(
        "An equal and opposite item is added. If this one has not gone to billing yet, neither goes."
    )
    form_class = ReasonForm

    @classmethod
    def is_offered(cls, record: Item) -> bool:
        return not record.cancels_id and not hasattr(record, "cancellation")

    def summary(self) -> list[Any]:
        return [(self.record, format_euros(self.record.amount))]

    def perform(self, **data: Any) -> str:
        items.waive(self.record, data["reason"], self.today, self.user)
        return _("The item is cancelled.")


class Waiting(admin.SimpleListFilter):
    title = gettext_lazy("state")
    parameter_name = "state"

    def lookups(self, request: HttpRequest, model_admin: Any) -> Any:
        return [("waiting", _("Waiting for a bill"))]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Item]) -> QuerySet[Item]:
        return queryset & items.waiting() if self.value() else queryset


@admin.register(Item)
class ItemAdmin(LongList, Register):
    list_before_template = "billing/item_batches.html"
    hint = gettext_lazy(
        "Fees, interest and indemnities wait here for the next bill. They never lead to a suspension."
    )
    export = item_export.ITEMS
    list_actions = (AddItem, PassOn, BatchFile)
    record_actions = (Waive,)
    list_display = ("what", "whose", "arose_on", "sum", "progress")
    list_filter = (Waiting, "kind")
    list_select_related = ("contract__customer", "contract__point", "batch", "bill", "cancellation")
    ordering = ("-id",)
    search_fields = ("about", "contract__customer__code", "contract__customer__name", "contract__point__code")
    code_fields = ("contract__customer__code", "contract__point__code")
    customer_path = "contract__customer"
    search_help_text = gettext_lazy("Name, customer code, POD or PDR")
    fields = (("kind", "about", "supply"), ("arose_on", "sum", "progress"), "author")
    readonly_fields = ("supply", "sum", "progress")

    whose = holder_column("contract")
    supply = link_column("contract", gettext_lazy("contract"))
    sum = euro_column("amount", gettext_lazy("amount before VAT"))

    @admin.display(description=gettext_lazy("kind"), ordering="kind")
    def what(self, item: Item) -> str:
        return two_lines(item.get_kind_display(), item.about)

    @admin.display(description=gettext_lazy("state"))
    def progress(self, item: Item) -> str:
        if item.bill or item.batch:
            return badge(item.bill or item.batch, "good")
        if item.cancels_id or hasattr(item, "cancellation"):
            return badge(_("Cancellation") if item.cancels_id else _("Cancelled"))
        return badge(_("Waiting for a bill"), "info")

    def list_context(self, request: HttpRequest) -> dict[str, Any]:
        return super().list_context(request) | {"batches": ItemBatch.objects.order_by("-pk")[:12]}
