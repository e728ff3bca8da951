from typing import Any

from django.conf import settings
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.template.defaultfilters import linebreaksbr
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from common import clock
from common.admin.actions import Action, Button, Download, may
from common.admin.columns import badge, link, two_lines
from common.admin.screens import Register
from common.mail import outbox, smtp
from common.models import Message, Receipt
from dunning.models import Letter

State = Message.State

TONES: dict[str, str] = {
    State.WAITING: "info",
    State.SENT: "good",
    State.UNSURE: "warn",
    State.REFUSED: "bad",
}


class MessageAction(Action):
    permission = "common.change_message"

    def summary(self) -> list[Any]:
        return [(_("Recipient"), self.record.recipient), (_("Subject"), self.record.subject)]


class MarkAsSent(MessageAction):
    name = "sent"
    label = gettext_lazy("It has been sent")
    icon = "done"
    intro = gettext_lazy(
        "For a message that you sent from your own mailbox today, or found in its sent folder."
    )

    @classmethod
    def is_offered(cls, record: Message) -> bool:
        return record.state == State.UNSURE or (
            record.state == State.WAITING and not hasattr(record, "letter")
        )

    def perform(self, **data: Any) -> str:
        outbox.mark_as_sent(self.record, self.today)
        return _("The message is recorded as sent.")


class SendAgain(MessageAction):
    name = "again"
    label = gettext_lazy("Send it again")
    icon = "send"
    intro = gettext_lazy("Look in the mailbox first: if the message did leave, the customer gets it twice.")

    @classmethod
    def is_offered(cls, record: Message) -> bool:
        return record.state == State.UNSURE

    def perform(self, **data: Any) -> str:
        outbox.send_again(self.record)
        return _("The message is waiting to be sent again.")


@admin.register(Message)
class MessageAdmin(Register):
    list_before_template = "screens/outbox_notice.html"
    record_actions = (MarkAsSent, SendAgain)
    actions = ("all_sent", "all_again")
    empty_hint = gettext_lazy("Each e-mail and PEC to a customer appears here, with what became of it.")
    list_display = ("what", "channel", "queued_on", "progress")
    list_filter = ("state", "channel")
    search_fields = ("recipient", "subject")
    fields = (("channel", "recipient", "progress"), "subject", "text", ("queued_on", "about"))
    readonly_fields = ("progress", "text", "about")

    @admin.display(description=gettext_lazy("message"))
    def what(self, message: Message) -> str:
        return two_lines(message.subject, message.recipient)

    @admin.display(description=gettext_lazy("state"), ordering="state")
    def progress(self, message: Message) -> str:
        return two_lines(badge(message.get_state_display(), TONES.get(message.state, "plain")), message.error)

    @admin.display(description=gettext_lazy("text"))
    def text(self, message: Message) -> str:
        return linebreaksbr(message.body)

    @admin.display(description=gettext_lazy("about"))
    def about(self, message: Message) -> str:
        if hasattr(message, "sending"):
            return link(message.sending.bill)
        if hasattr(message, "letter"):
            return link(message.letter.case)
        return link(getattr(message, "care_letter", None))

    def get_actions(self, request: HttpRequest) -> dict[str, Any]:
        """Only on the list of those in doubt, which a crash or a restore can make long."""
        is_of_doubts = request.GET.get("state__exact") == State.UNSURE
        return super().get_actions(request) if is_of_doubts and may(request, MessageAction.permission) else {}

    @admin.action(description=gettext_lazy("Record them as sent today"))
    def all_sent(self, request: HttpRequest, chosen: QuerySet[Message]) -> None:
        self._settle(request, chosen, were_sent=True)

    @admin.action(description=gettext_lazy("Send them again: any that did leave arrives twice"))
    def all_again(self, request: HttpRequest, chosen: QuerySet[Message]) -> None:
        self._settle(request, chosen, were_sent=False)

    def _settle(self, request: HttpRequest, chosen: QuerySet[Message], *, were_sent: bool) -> None:
        settled = outbox.settle(chosen, clock.today(), were_sent=were_sent)
        self.message_user(request, _("Messages settled: %(count)d.") % {"count": len(settled)})

    def list_context(self, request: HttpRequest) -> dict[str, Any]:
        receipts = Button(_("PEC receipts"), reverse("admin:common_receipt_changelist"), "mark_email_read")
        missing = {f"no_{channel}": not outbox.is_set_up(channel) for channel in Message.Channel.values}
        urls = {smtp.SETTINGS[channel]: url for channel, url in settings.FORNITURA_MAIL.items()}
        urls["PEC_IMAP_URL"] = settings.FORNITURA_PEC_INBOX
        unset = "" if settings.FORNITURA_SANDBOX else ", ".join(name for name in urls if not urls[name])
        return {"buttons": [receipts], "unset": unset, **missing}

    def record_context(self, request: HttpRequest, record: Message) -> dict[str, Any]:
        buttons = self.buttons(request, record)
        if letter := getattr(record, "letter", None):
            letters: Any = self.admin_site.get_model_admin(Letter)
            buttons += letters.buttons(request, letter, back=request.path)
        return {"buttons": buttons}


class ReceiptFile(Download):
    name = "file"
    label = gettext_lazy("Download")
    permission = "common.view_receipt"

    def file(self) -> tuple[str, bytes]:
        return self.record.document.name, self.record.document.read()


@admin.register(Receipt)
class ReceiptAdmin(Register):
    hint = gettext_lazy("A receipt that was applied is also among the proofs of its case.")
    empty_hint = gettext_lazy("Receipts are read from the PEC mailbox, or imported as deliveries.")
    record_actions = (ReceiptFile,)
    list_display = ("what", "kind", "happened_on", "problem")
    search_fields = ("subject", "recipient")
    fields = (("kind", "happened_on", "recipient"), "subject", "problem")

    @admin.display(description=gettext_lazy("message"))
    def what(self, receipt: Receipt) -> str:
        return two_lines(receipt.subject, receipt.recipient)
