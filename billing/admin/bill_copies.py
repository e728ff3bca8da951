"""The buttons for a bill's PDF and its delivery."""

from typing import Any

from django import forms
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.models import Bill, Draft
from billing.services.bolletta import delivery, pages, rendering
from common.admin.actions import Action, Download
from common.admin.columns import badge
from common.errors import Refusal
from common.forms import StyledForm
from common.mail import outbox
from common.models import Message
from common.templatetags.fornitura import day

State = Message.State


class BillPdf(Download):
    name = "pdf"
    label = gettext_lazy("Open the PDF")
    icon = "picture_as_pdf"
    permission = "billing.view_bill"

    def file(self) -> tuple[str, bytes]:
        document = rendering.document_of(self.record)
        return document.name, document.read()


class DetailedPdf(Download):
    name = "details"
    label = gettext_lazy("PDF with every line")
    icon = "list_alt"
    permission = "billing.view_bill"
    secondary = True

    def file(self) -> tuple[str, bytes]:
        return f"{self.record.number}-dettaglio.pdf", pages.as_pdf(self.record.content, with_details=True)


class ChannelForm(StyledForm):
    channel = forms.ChoiceField(
        label=gettext_lazy("How to send it"),
        choices=[("email", gettext_lazy("By e-mail")), ("paper", gettext_lazy("On paper"))],
    )


class SendAgain(Action):
    name = "send-again"
    label = gettext_lazy("Send again")
    icon = "forward_to_inbox"
    permission = "billing.add_sending"
    secondary = True
    intro = gettext_lazy(
        "The same PDF goes again: by e-mail to the customer's present address, "
        "or on paper to the address that is printed on it."
    )
    form_class = ChannelForm

    def get_initial(self) -> dict[str, Any]:
        return {"channel": "email" if self.record.contract.customer.email else "paper"}

    def summary(self) -> list[Any]:
        return [
            (_("Sent so far"), delivery_of(self.record)),
            (_("By e-mail"), self.record.contract.customer.email or "–"),
            (_("On paper"), ", ".join(self.record.content.heading.customer.postal_address.lines)),
        ]

    def perform(self, **data: Any) -> str:
        by_email = data["channel"] == "email"
        delivery.send_again(self.record, self.today, self.user, by_email=by_email)
        return _("The bill is in the outbox.") if by_email else _("The bill goes in the next print batch.")


class PreviewDraft(Download):
    name = "preview"
    label = gettext_lazy("Preview the PDF")
    icon = "picture_as_pdf"
    permission = "billing.view_draft"

    @classmethod
    def is_offered(cls, record: Draft) -> bool:
        return record.state != Draft.State.PARKED

    def file(self) -> tuple[str, bytes]:
        if (content := self.record.content) is None:
            raise Refusal(_("This contract can't be billed yet, so there is nothing to preview."))
        return f"anteprima-{content.heading.point.code}.pdf", pages.as_pdf(content, with_details=True)


BILL_ACTIONS = (BillPdf, DetailedPdf, SendAgain)
DRAFT_ACTIONS = (PreviewDraft,)


def delivery_of(bill: Bill) -> str:
    """A badge for its latest journey."""
    if hasattr(bill, "copy") and bill.copy.error and not bill.copy.document_id:
        return badge(_("The PDF could not be made"), "bad")
    *earlier, latest = [None, *bill.sendings.all()]
    if latest is None:
        return badge(_("Not sent"), "warn")
    if latest.batch:
        return badge(_("In print batch %(number)s") % {"number": latest.batch}, "good")
    if latest.message:
        return _by_email(latest.message)
    if (before := earlier[-1]) and before.message and before.message.state == State.REFUSED:
        return badge(_("E-mail refused: to be printed"), "warn")
    return badge(_("To be printed"), "info")


def _by_email(message: Message) -> str:
    if message.state == State.SENT:
        return badge(_("E-mailed on %(day)s") % {"day": day(message.sent_on)}, "good")
    if message.state not in (State.WAITING, State.SENDING):
        return badge(message.get_state_display(), "warn")
    if not outbox.is_set_up(message.channel):
        return badge(_("Waiting for a mail server"), "warn")
    return badge(_("To be e-mailed"), "warn" if message.error else "info")
