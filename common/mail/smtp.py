"""Handing one message to a mail server, and telling from its answer whether the message left."""

import re
import smtplib
from contextlib import suppress
from email.mime.text import MIMEText

from django.conf import settings
from django.core.mail import EmailMessage
from django.core.mail.backends.smtp import EmailBackend
from django.core.mail.message import sanitize_address
from django.utils.translation import gettext as _

from common.mail import mail_url
from common.mail.mail_url import MailServer, Security, may_reach
from common.models import Document, Message

State = Message.State

SCHEMES = {"smtp+ssl": (Security.TLS, 465), "smtp+tls": (Security.STARTTLS, 587), "smtp": (Security.NONE, 25)}
SETTINGS = {"email": "EMAIL_URL", "pec": "PEC_SMTP_URL"}
TIMEOUT_SECONDS = 60


class Unreachable(Exception):
    """The server can't be reached or won't let us in, whatever the message."""


def server_of(channel: str) -> MailServer | None:
    if not (url := settings.FORNITURA_MAIL[channel]):
        return None
    server = mail_url.parse(url, SETTINGS[channel], SCHEMES)
    return server if may_reach(server.host) else None


def mail_of(message: Message, attachment: Document, server: MailServer) -> EmailMessage:
    # A PEC provider accepts only its own mailbox as the sender.
    own_mailbox = message.channel == Message.Channel.PEC and "@" in server.user
    mail = EmailMessage(
        subject=message.subject,
        from_email=sanitize_address(server.user if own_mailbox else message.sender, "utf-8"),
        to=[message.recipient],
        headers={"Message-ID": message.message_id},
    )
    # Django would send the text in 8 bits, which a relay may recode under the provider's signature.
    mail.attach(MIMEText(message.body, "plain", "utf-8"))
    mail.attach(" ".join(attachment.name.split()), attachment.read())
    return mail


def transmit(server: MailServer, mail: EmailMessage) -> tuple[Message.State, str]:
    try:
        sanitize_address(mail.to[0], "utf-8")
    except ValueError:
        return State.REFUSED, _("The recipient is not an e-mail address.")
    backend = EmailBackend(
        host=server.host,
        port=server.port,
        username=server.user,
        password=server.password,
        use_tls=server.security is Security.STARTTLS,
        use_ssl=server.security is Security.TLS,
        timeout=TIMEOUT_SECONDS,
    )
    try:
        backend.open()
    except UnicodeError:
        raise Unreachable(_("The mail server's user and password can't have accented letters.")) from None
    except OSError as error:
        raise Unreachable(server.describe(error)) from None  # the original may quote the password
    else:
        return _hand_over(backend, mail)
    finally:
        with suppress(OSError):
            backend.close()


def _hand_over(backend: EmailBackend, mail: EmailMessage) -> tuple[Message.State, str]:
    try:
        backend.send_messages([mail])
    except smtplib.SMTPRecipientsRefused as error:
        return _turned_down(*next(iter(error.recipients.values())))
    except smtplib.SMTPDataError as error:
        return _turned_down(error.smtp_code, error.smtp_error)
    except smtplib.SMTPSenderRefused as error:
        return State.WAITING, _turned_down(error.smtp_code, error.smtp_error)[1]
    except OSError as error:
        return State.UNSURE, str(error)
    return State.SENT, ""


def _turned_down(code: int, text: bytes | str) -> tuple[Message.State, str]:
    answer = f"{code} {text.decode(errors='replace') if isinstance(text, bytes) else text}"
    if code < 400:
        return State.UNSURE, answer
    # A no to our login or our right to relay (5.7.x) says nothing of the customer's address.
    is_final = code >= 500 and not re.match(r"53[0458] |5\d\d 5\.7\.", answer)
    return State.REFUSED if is_final else State.WAITING, answer
