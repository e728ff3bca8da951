"""The mail provider: it takes e-mail and PEC by SMTP, and leaves each PEC's acceptance in the inbox."""

import asyncio
from datetime import date, datetime, time
from threading import Event
from typing import Any
from urllib.parse import urlsplit

from aiosmtpd.controller import Controller
from django.utils import timezone

from tests.mail_servers import Imap, receipt_for


class Provider:
    def __init__(self, url: str, inbox: Imap) -> None:
        self.port, self.inbox = urlsplit(url).port, inbox
        self.server: Controller | None = None

    def begin_day(self, today: date) -> None:
        self.today = today
        self.recipients: list[str] = []
        self.stalls_after: int | None = None
        self.stalled, self.keeps_stalled, self.may_go_on = "", True, Event()
        self.inbox.messages.clear()
        self.start()

    def start(self) -> None:
        if self.server is None:
            self.server = Controller(
                self, "127.0.0.1", self.port, server_hostname="pec.example", ready_timeout=30
            )
            self.server.start()

    def stop(self) -> None:
        if self.server:
            self.server.stop()
            self.server = None

    def stall(self, after: int, *, keeps_it: bool = True) -> None:
        """Read the next message after so many, and give neither an answer nor a receipt until `may_go_on`."""
        self.stalls_after, self.keeps_stalled = after, keeps_it

    async def handle_DATA(self, server: Any, session: Any, envelope: Any) -> str:
        # Shielded, because a provider that has the whole message goes on when its sender dies.
        return await asyncio.shield(self._take(envelope.rcpt_tos[0], envelope.original_content))

    async def _take(self, recipient: str, content: bytes) -> str:
        if len(self.recipients) == self.stalls_after:
            self.stalls_after, self.stalled = None, recipient
            while not self.may_go_on.is_set():
                await asyncio.sleep(0.05)
            if not self.keeps_stalled:
                return "451 4.3.0 Not taken"
        self.recipients.append(recipient)
        if "@pec." in recipient:
            noon = timezone.make_aware(datetime.combine(self.today, time(12)))
            self.inbox.deliver(receipt_for(content, "accettazione", noon))
        return "250 OK"
