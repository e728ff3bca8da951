"""A change's life, from its letter to its day. Whoever passes changes in holds their customers' lock."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django.db.models import F, Q, QuerySet
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from billing.models import Item
from billing.services.price_changes import facts, letters
from billing.services.receivables import items
from common.db.bulk import BATCH, fetch, save_all
from common.db.history import Changes
from common.models import Counter, User
from contracts.models import CareEvent, CareLetter, Contract, PriceChange
from contracts.models.price_change import PriceWatch
from contracts.rules import price_notice
from contracts.services import care, care_letters

Kind, State = PriceChange.Kind, PriceChange.State

MOVING = ("state", "closed_on", "effective_on", "letter", "send_by", "sent_on", "in_time", "indemnity")


def in_need_of_review(today: date) -> QuerySet[PriceChange]:
    has_left = Q(letter__sent_on__isnull=False)
    is_overdue = Q(send_by__lt=today, in_time=None) & ~Q(kind=Kind.UNILATERAL)
    return PriceChange.objects.filter(closed_on=None).filter(
        (Q(state=State.WAITING) & (has_left | is_overdue | Q(due_on__lte=today)))
        | Q(effective_on__lte=today)
        | Q(contract__ends_on__lt=F("effective_on"), contract__ends_on__lte=today)
    )


@dataclass
class Desk:
    """Takes the steps of any number of changes, and then stores them all together."""

    today: date
    author: User | None = None
    changes: dict[int, PriceChange] = field(default_factory=dict)
    events: list[CareEvent] = field(default_factory=list)
    to_tell: list[care_letters.Draft] = field(default_factory=list)
    contracts: Changes = field(default_factory=lambda: Changes(Contract))

    def open(self, changes: Sequence[PriceChange]) -> None:
        """Number them, store them and write their letters."""
        if not changes:
            return
        today = self.today
        for change, number in zip(
            changes, Counter.objects.take("VAR", today.year, len(changes)), strict=True
        ):
            change.number, change.opened_on, change.author = number, today, self.author
            change.send_by = None if change.kind == Kind.MOVE else change.notice.send_by(change.due_on)
        PriceChange.objects.bulk_create(changes, batch_size=BATCH)
        # A renewal whose day has passed is only recorded: there are no new prices to announce.
        to_write = [each for each in changes if each.kind != Kind.RENEWAL or each.due_on > today]
        for change in changes:
            text = _("%(kind)s: %(offer)s, with new prices from %(day)s.")
            kind = Kind(change.kind).label
            self._log(change, text, kind=kind, offer=change.offer_after, day=change.due_on)
            self._judge_delay(change)
        for change in to_write:
            if change.kind == Kind.RENEWAL:
                self._put_off(change, today)
        written = care_letters.issue_many(letters.notices(to_write, today), today, self.author)
        for change, letter in zip(to_write, written, strict=True):
            change.letter = letter
        for change in changes:
            if change.kind == Kind.MOVE:  # it is agreed, so it waits for no letter
                change.announce()
            self.review(change)

    def review(self, change: PriceChange) -> None:
        self.changes[change.pk] = change
        if change.sent_on is None and change.letter and change.letter.sent_on:
            self._has_left(change, change.letter.sent_on)
        if change.closed_on:
            return
        ends_on = change.contract.ends_on
        if ends_on and ends_on < change.effective_on:
            # An end that is still ahead can be called off, so the change stays until then.
            if ends_on <= self.today:
                self.lapse(change, _("It lapses, because the supply ends first."))
            return
        self._judge_delay(change)
        if change.state == State.WAITING and change.new_offer_id and change.due_on <= self.today:
            self.lapse(
                change, _("It lapses, because no notice left before its day. Prices stay as they are.")
            )
            self.to_tell += [letters.called_off(change)] if change.letter else []
        elif change.effective_on <= self.today:
            self._apply(change)

    def lapse(self, change: PriceChange, why: StrOrPromise) -> None:
        change.lapse(self.today)
        self._log(change, why)

    def withdraw(self, change: PriceChange, reason: str, *, tell: bool = True) -> None:
        change.withdraw(self.today)
        self._log(change, _("The change is withdrawn: %(reason)s"), reason=reason)
        self.to_tell += [letters.called_off(change)] if tell else []

    def _has_left(self, change: PriceChange, sent_on: date) -> None:
        change.sent_on = sent_on
        if change.send_by is None:
            return
        text = _("The notice left on %(sent)s, and counts as received on %(received)s.")
        self._log(change, text, sent=sent_on, received=change.notice.received_on(sent_on))
        if change.state != State.WAITING:
            return
        if change.new_offer_id and sent_on >= change.due_on:
            return  # too late to be a notice at all
        if change.new_offer_id:
            self._put_off(change, sent_on)
        if sent_on <= change.send_by:
            change.in_time = True
        else:
            self._missed(change)
        change.announce()

    def _put_off(self, change: PriceChange, sent_on: date) -> None:
        """Another offer's prices never start before the whole notice has run."""
        if (earliest := change.notice.earliest_change(sent_on)) > change.effective_on:
            change.effective_on = earliest
            self._log(
                change, _("The new prices are put off to %(day)s, to give the whole notice."), day=earliest
            )
            if change.kind == Kind.UNILATERAL:  # its day is ours to choose, so nothing was missed
                change.send_by = change.notice.send_by(earliest)

    def _judge_delay(self, change: PriceChange) -> None:
        is_overdue = change.send_by and change.send_by < self.today and change.sent_on is None
        if is_overdue and change.kind != Kind.UNILATERAL:
            self._missed(change)

    def _missed(self, change: PriceChange) -> None:
        if change.in_time is not None:
            return
        change.in_time = False
        self._log(change, _("The notice is late: it had to leave by %(day)s."), day=change.send_by)
        if change.is_small:
            change.indemnity = price_notice.INDEMNITY
            self._log(change, _("The customer is owed an indemnity of %(amount)s."), amount=change.indemnity)

    def _apply(self, change: PriceChange) -> None:
        change.apply(self.today)
        self._log(change, _("The new prices are in force from %(day)s."), day=change.effective_on)
        if change.new_offer and change.contract.offer_id:
            self.contracts.update(change.contract, {"offer": change.new_offer, "options": change.new_options})

    def _log(self, change: PriceChange, text: StrOrPromise, **values: object) -> None:
        self.changes[change.pk] = change
        self.events.append(care.step(change, text, self.today, self.author, **values))

    def save(self) -> None:
        changes = list(self.changes.values())
        save_all(changes, MOVING)
        self.contracts.save(self.author, care.in_italian(_("Change of offer")))
        CareEvent.objects.bulk_create(self.events, batch_size=BATCH)
        items.add_once([self._indemnity(each) for each in changes if each.indemnity])
        care_letters.issue_many(self.to_tell, self.today, self.author)
        # With another offer ahead, or no longer ahead, other rises are ahead too.
        moved = [each.contract_id for each in changes if each.new_offer_id]
        PriceWatch.objects.filter(contract__in=moved).update(look_on=date.min)

    def _indemnity(self, change: PriceChange) -> Item:
        about = _("Notice of the prices from %(day)s not given in time")
        return Item(
            contract_id=change.contract_id,
            kind=Item.Kind.INDEMNITY,
            amount=-change.indemnity,
            arose_on=self.today,
            about=care.in_italian(about, day=change.due_on),
            # By the day and not the record, which a corrected contract can lapse and open again.
            cause=f"indemnity:prices:{change.contract_id}:{change.due_on:%Y-%m}",
        )


def review(changes: Sequence[PriceChange], today: date) -> None:
    if changes:
        desk = Desk(today)
        for change in changes:
            desk.review(change)
        desk.save()


def on_letters_sent(letters: Sequence[CareLetter], today: date, **kwargs: Any) -> None:
    ours = [each.pk for each in letters if each.kind.startswith("price-")]
    review(fetch(facts.with_all(PriceChange.objects.all()), "letter_id", ours), today)
