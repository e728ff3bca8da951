"""Finding the rises and the renewals that lie ahead. Each contract is read only when one comes near."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache
from itertools import takewhile

from django.db.models import F, Min, Q, QuerySet
from django.utils.translation import gettext_lazy as _

from billing.models import Bill
from billing.services.price_changes import facts, rights
from billing.services.price_changes.progress import Desk
from billing.services.price_changes.rights import PricesOn
from common.db.bulk import grouped, save_all
from common.workdays import plus, plus_months
from contracts.models import Contract, Offer, PriceChange
from contracts.models.price_change import PriceWatch, Renewal
from contracts.rules import price_steps
from contracts.rules.price_notice import Notice

Kind = PriceChange.Kind

RENEWALS_AHEAD_MONTHS = 36


@dataclass(frozen=True)
class Step:
    day: date
    old: PricesOn
    into: Offer | None  # for a renewal
    look_on: date  # when the longest notice for it would be written


def to_look_at(today: date) -> QuerySet[Contract]:
    is_as_seen = Q(price_watch__offer=F("offer"), price_watch__starts_on=F("starts_on"))
    at_rest = Q(price_watch__look_on__gt=today) & is_as_seen
    supplied = Contract.objects.exclude(offer=None).exclude(ends_on__lt=today)
    return supplied.filter(Q(price_watch=None) | ~at_rest)


class Lookout:
    """One day's search. Contracts with the same offer and first day share their steps."""

    def __init__(self, today: date) -> None:
        self.today = today
        renewals = Renewal.objects.exclude(into=None).select_related("into")
        self.renewals = {each.code: each for each in renewals}
        self._steps_of = cache(self._work_out)
        self._move_on = cache(
            lambda old, day, taker: price_steps.move_on(old.offer.prices, old.since, day, taker)
        )

    def _work_out(self, old: PricesOn) -> list[Step]:
        assert old.offer
        prices, promised = old.offer.prices, old.offer.renewal_notice_months or 0
        longest = Notice(is_small=True, is_written=True, promised_months=promised)
        steps = [
            Step(day, old, None, longest.write_on(day)) for day in price_steps.step_days(prices, old.since)
        ]
        if (renewal := self.renewals.get(old.offer.code)) and renewal.into != old.offer:
            longest = Notice(is_small=True, promised_months=promised)
            horizon = plus_months(self.today, RENEWALS_AHEAD_MONTHS)
            days = takewhile(lambda day: day <= horizon, price_steps.renewal_days(prices, old.since))
            steps += [Step(day, old, renewal.into, longest.write_on(day)) for day in days]
        return sorted(steps, key=lambda step: (step.day, step.into is None))

    def _steps(self, contract: Contract, changes: Sequence[PriceChange]) -> Iterator[Step]:
        """Those of each offer, for as long as the contract is firmly on it."""
        firm = [each for each in changes if each.is_firm]
        for since in (contract.starts_on, *(each.effective_on for each in firm)):
            old = rights.among(contract, firm, since)
            yield from (step for step in self._steps_of(old) if rights.among(contract, firm, step.day) == old)

    def look_at(self, contract_ids: Sequence[int]) -> None:
        today, contracts = self.today, facts.locked(contract_ids)
        watches = PriceWatch.objects.in_bulk(contract_ids)
        ours = PriceChange.objects.filter(contract__in=contract_ids).order_by("effective_on", "pk")
        changes = grouped(facts.with_all(ours), lambda each: each.contract_id)
        bills = Bill.objects.filter(contract__in=set(contract_ids) - watches.keys())
        first_billed = dict(bills.order_by().values_list("contract").annotate(Min("issued_on")))
        small = facts.small_customers((each.customer_id for each in contracts), today)
        desk, found, seen = Desk(today), list[PriceChange](), []
        for contract in contracts:
            own, watch = changes[contract.pk], watches.get(contract.pk)
            seen_on = _seen_on(contract, watch, own, today) if watch else first_billed.get(contract.pk, today)
            steps = [step for step in self._steps(contract, own) if step.day > min(seen_on, today)]
            _lapse_what_is_gone(desk, own, steps)
            new, look_on = self._due(contract, steps, own, is_small=contract.customer_id in small)
            found += new
            seen.append(
                PriceWatch(
                    contract=contract,
                    seen_on=today,
                    look_on=look_on,
                    offer=contract.offer,
                    starts_on=contract.starts_on,
                )
            )
        save_all(seen, ["seen_on", "look_on", "offer", "starts_on"])
        desk.open(found)
        desk.save()

    def _due(
        self, contract: Contract, steps: Sequence[Step], own: Sequence[PriceChange], *, is_small: bool
    ) -> tuple[list[PriceChange], date]:
        """The notices to write today, and the day of the next look."""
        due, look_on, tomorrow = list[PriceChange](), date.max, plus(self.today, 1)
        for step in steps:
            if step.look_on > self.today:
                look_on = min(look_on, step.look_on)
                continue
            kind = Kind.RENEWAL if step.into else Kind.WRITTEN
            change = facts.new_change(contract, kind, step.old, step.into, step.day, is_small=is_small)
            if not self._needs_notice(change, step, own):
                continue
            is_busy = step.into and any(each.new_offer_id and not each.closed_on for each in (*own, *due))
            has_ended = contract.ends_on and contract.ends_on < step.day
            if change.notice.write_on(step.day) > self.today or has_ended or is_busy:
                look_on = tomorrow
            else:
                due.append(change)
        return due, look_on

    def _needs_notice(self, change: PriceChange, step: Step, own: Sequence[PriceChange]) -> bool:
        contract, same = change.contract, [e for e in own if (e.kind, e.due_on) == (change.kind, step.day)]
        if step.into:
            # A decision that came too late for this expiry waits for the next.
            was_decided = self.renewals[change.old_offer.code].decided_on <= change.notice.send_by(step.day)
            return was_decided and not same and facts.suits(step.into, contract)
        if any(each.state != each.State.LAPSED and each.old_offer == step.old.offer for each in same):
            return False
        move = self._move_on(step.old, step.day, facts.taker_of(contract, contract.options))
        return bool(move and move.needs_notice)


def _seen_on(contract: Contract, watch: PriceWatch, own: Sequence[PriceChange], today: date) -> date:
    """Editing a contract's first day or offer can move a step into the past, where nobody missed it."""
    is_same_offer = watch.offer_id == contract.offer_id or any(each.is_firm for each in own)
    return watch.seen_on if is_same_offer and watch.starts_on == contract.starts_on else today


def _lapse_what_is_gone(desk: Desk, own: Sequence[PriceChange], steps: Sequence[Step]) -> None:
    ahead = {(step.day, step.old.offer) for step in steps if not step.into}
    for change in own:
        is_open_rise = change.kind == Kind.WRITTEN and not change.closed_on and change.due_on > desk.today
        if is_open_rise and (change.due_on, change.old_offer) not in ahead:
            desk.lapse(change, _("It lapses, because the contract's offer or first day has changed."))
