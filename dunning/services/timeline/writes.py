"""The rows that a round of steps produces, written together."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.template.loader import render_to_string
from django.utils import translation

from common.db.bulk import insert, save_all
from common.mail import outbox
from common.models import Counter, Message, User
from dunning.models import Case, Event, Letter, LetterLine, Request
from dunning.rules.vocabulary import Channel
from dunning.services import charges
from dunning.services.letters import rendering
from dunning.services.letters.drafting import Draft

CASE_FIELDS = (
    "state",
    "since",
    "supply",
    "acted_on",
    "approved_step",
    "debt",
    "status",
    "next_step",
    "next_step_on",
    "reasons",
)


class Writes:
    def __init__(self, today: date, author: User | None = None) -> None:
        self.today = today
        self.author = author
        self.new_cases: list[Case] = []
        self.cases: list[Case] = []
        self.letters: list[Letter] = []
        self.lines: list[LetterLine] = []
        self.requests: list[Request] = []
        self.events: list[Event] = []
        self.changed_requests: list[Request] = []
        self.withdrawn_letters: list[Letter] = []

    def event(self, case: Case, kind: Event.Kind, **fields: Any) -> None:
        day = max(self.today, case.acted_on)
        self.events.append(Event(case=case, kind=kind, happened_on=day, author=self.author, **fields))

    def open(self, case: Case) -> None:
        self.new_cases.append(case)
        self.event(case, Event.Kind.OPENED)

    def issue(self, draft: Draft, reasons: list[Any]) -> None:
        letter, lines = draft
        self.letters.append(letter)
        self.lines += lines
        self.event(letter.case, Event.Kind.LETTER_ISSUED, letter=letter, reasons=reasons)

    def withdraw(self, case: Case, letter: Letter, text: str = "") -> None:
        self.withdrawn_letters.append(letter)
        self.event(case, Event.Kind.LETTER_WITHDRAWN, letter=letter, text=text)

    def save(self) -> None:
        save_all([case for case in self.cases if case.pk], CASE_FIELDS)
        insert(self.new_cases)
        save_all(self.changed_requests, ["state", "withdrawn_on"])
        self._save_withdrawals()
        if self.requests:
            # A later round may number letters, and every transaction must take the two counters in one order.
            Counter.objects.select_for_update().get_or_create(series=f"COM-{self.today.year}")
        self._number(self.letters, "COM")
        self._number(self.requests, "RIC")
        insert(self._messages())
        insert(self.letters)
        insert(self.lines)
        insert(self.requests)
        insert(self.events)
        charges.charge_notices(self.letters)
        rendering.queue([letter.pk for letter in self.letters])

    def _save_withdrawals(self) -> None:
        if letters := self.withdrawn_letters:
            Letter.objects.filter(pk__in=[letter.pk for letter in letters]).update(withdrawn_on=self.today)
            unsent = Message.objects.filter(
                pk__in=[each.message_id for each in letters], state=Message.State.WAITING
            )
            unsent.update(state=Message.State.CANCELLED)
            charges.drop_for(letters, self.today)

    def _number(self, rows: Sequence[Letter | Request], prefix: str) -> None:
        for row, number in zip(rows, Counter.objects.take(prefix, self.today.year, len(rows)), strict=True):
            row.number = number

    @translation.override("it")
    def _messages(self) -> list[Message]:
        messages = []
        for letter in self.letters:
            if letter.channel != Channel.REGISTERED:
                text = render_to_string("letters/cover.txt", {"letter": letter, **letter.content})
                subject, _, body = text.strip().partition("\n\n")
                sender = letter.content["seller"][letter.channel]
                letter.message = outbox.compose(
                    letter.channel, sender, letter.address, subject, body, self.today
                )
                messages.append(letter.message)
        return messages
