"""The electronic invoice on a bill's own page: its buttons, its badge and its history."""

from typing import Any

from django.http import Http404
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.models import Bill, SdiReceipt, Transmission
from billing.rules.sdi import State, send_by
from billing.services.sdi import batches, files
from common.admin.actions import Action, Download
from common.admin.columns import badge, link
from common.errors import Refusal
from common.templatetags.fornitura import NOTHING, day

_TONES = {
    State.SENT: "info",
    State.REJECTED: "bad",
    State.REFUSED: "bad",
    State.UNREACHABLE: "warn",
}


def state_badge(sent: Transmission) -> str:
    return badge(sent.get_state_display(), _TONES.get(State(sent.state), "good") if sent.is_live else "plain")


def sdi_context(bill: Bill) -> dict[str, Any]:
    """For the card `billing/sdi/bill.html`."""
    rows = bill.transmissions.select_related("batch__document").prefetch_related("receipts").order_by("-pk")
    return {
        "sdi_rows": [(each, state_badge(each)) for each in rows],
        "sdi_faults": batches.faults_of(bill),
        "sdi_send_by": send_by(bill.issued_on),
    }


class InvoiceXml(Download):
    name = "xml"
    label = gettext_lazy("Download the XML")
    permission = "billing.view_bill"
    secondary = True

    def file(self) -> tuple[str, bytes]:
        return files.invoice_file(self.record, self.today)


class SendAgain(Action):
    name = "sdi-again"
    label = gettext_lazy("Send to the SDI again")
    icon = "forward_to_inbox"
    permission = "billing.add_sdibatch"
    intro = gettext_lazy(
        "Correct the customer's record first. The invoice keeps its number, date and amounts, "
        "and goes in a new file with the details above."
    )

    @classmethod
    def is_offered(cls, record: Any) -> bool:
        return bool(record.transmissions.failed().exists())

    @property
    def bill(self) -> Bill:
        bill: Bill = self.record
        return bill

    def summary(self) -> list[tuple[Any, object]]:
        bill = self.bill
        if not (sent := bill.transmissions.failed().first()):
            raise Refusal(_("Only a rejected invoice can be sent again."))
        customer = bill.contract.customer
        return [
            (_("Invoice"), f"{bill.number} · {day(bill.issued_on)}"),
            (_("Errors"), "; ".join(f"{each['code']} {each['description']}" for each in sent.errors)),
            (_("Send by"), day(sent.again_by)),
            (_("Customer"), link(customer)),
            (_("Codice fiscale"), customer.tax_code or NOTHING),
            (_("Partita IVA"), customer.vat_group or customer.vat_number or NOTHING),
            (_("SDI code or PEC"), customer.recipient_code or customer.pec or NOTHING),
        ]

    def perform(self, **data: Any) -> str:
        outcome = batches.send_again([self.bill], self.today, self.user)
        if not outcome.batch:
            raise Refusal(" ".join(map(str, outcome.held[self.bill])))
        self.made = outcome.batch
        return _("The new file is ready. Download it, and upload it to your intermediary.")


def asked_for(action: Action, model: type[Bill] | type[SdiReceipt]) -> Any:
    """The record that the address names, for a button that sits on another model's page."""
    pk = action.request.GET.get("id", "")
    if pk.isdecimal() and len(pk) < 18 and (record := model.objects.filter(pk=pk).first()):
        return record
    raise Http404


BILL_ACTIONS = (InvoiceXml, SendAgain)
