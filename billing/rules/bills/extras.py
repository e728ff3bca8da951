"""What goes on a bill besides the priced months."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from itertools import dropwhile, takewhile
from typing import Any

from billing.rules import deposit_interest
from billing.rules.bills import periods, vat
from billing.rules.bills.content import FINAL, Entry, Group, Issued, Kind, Month, Nature
from billing.rules.bills.facts import Facts, Tables
from billing.rules.bills.months import netted
from billing.rules.pricing import Use
from billing.rules.pricing.lines import MONTH, figure
from common.money import ZERO, format_euros, total
from common.workdays import month_end

TV_LICENCE_MONTHS = range(1, 11)
STAMP_DUTY = Decimal(2)
STAMP_DUTY_ABOVE = Decimal("77.47")
LATE = "Indennizzo automatico per bolletta in ritardo"
LATE_CLOSING = "Indennizzo automatico per bolletta di chiusura in ritardo"  # later bills find it by this


@dataclass(frozen=True)
class Extras:
    facts: Facts
    tables: Tables
    kind: Kind
    months: Sequence[Month]  # the new ones
    given_back: Sequence[Month]  # billed ones that turned out to be outside the supply
    latest: Month  # the supply's last billed month, whose VAT the fees take
    today: date

    def entries(self, priced: Sequence[Entry]) -> list[Entry]:
        return [
            *self._tv_licence(),
            *self._waiting(),
            *self._email_discount(),
            *self._lateness(),
            *self._clawback(priced),
            *self._deposit(),
        ]

    @property
    def deposit_change(self) -> Decimal:
        return -total(amount for _since, amount in self._returned) if self.kind in FINAL else self._charged

    @property
    def _charged(self) -> Decimal:
        return total(item.amount for item in self.facts.waiting if item.is_deposit)

    @property
    def _returned(self) -> Sequence[tuple[date, Decimal]]:
        return self.facts.deposits if self.kind in FINAL else ()

    def _once(self, label: str, amount: Decimal, **more: Any) -> Entry:
        days: dict[str, Any] = {"first": self.today, "last": self.today}
        return Entry(group=Group.OTHER, label=label, unit_price=amount, **days | more)

    def _taxed(self, entry: Entry) -> Entry:
        return vat.unless_exempt(vat.as_a_fixed_charge(entry, self.latest, self.tables.tariffs), self.latest)

    def _tv_licence(self) -> Iterator[Entry]:
        """An instalment falls due on the first day of each month from January to October."""
        if unsupplied := {month.first for month in self.given_back}:
            charged = (entry for entry in _lines(self.facts.earlier) if entry.group == Group.TV_LICENCE)
            yield from netted(entry.undone() for entry in charged if entry.first in unsupplied)
        for month in self.months if self.facts.pays_tv_licence else ():
            if month.first.day == 1 and month.first.month in TV_LICENCE_MONTHS:
                yearly = self.tables.tariffs.rate(month.first, "canone_tv")
                yield Entry(
                    group=Group.TV_LICENCE,
                    label="Canone di abbonamento alla televisione",
                    first=month.first,
                    last=month_end(month.first),
                    unit=MONTH,
                    unit_price=yearly.value / len(TV_LICENCE_MONTHS),
                    formula=f"{yearly.formula} ÷ {len(TV_LICENCE_MONTHS)}",
                    nature=Nature.NOT_SUBJECT,
                    is_supply=False,
                )

    def _waiting(self) -> Iterator[Entry]:
        for item in self.facts.waiting:
            entry = self._once(
                item.label,
                item.amount,
                first=item.arose_on,
                last=item.arose_on,
                formula=item.about,
                item_id=item.id,
                item_kind=item.kind,
                is_supply=item.is_deposit,
            )
            outside = Nature.NOT_SUBJECT if item.is_deposit else Nature.EXCLUDED
            yield self._taxed(entry) if item.bears_vat else replace(entry, nature=outside)

    def _email_discount(self) -> Iterator[Entry]:
        if self.months and self.facts.heading.customer.by_email and self.facts.terms.email_discount:
            yield self._taxed(
                self._once("Sconto per la bolletta via e-mail", -self.facts.terms.email_discount)
            )

    def _lateness(self) -> Iterator[Entry]:
        """One indemnity for each period that is late. A bill that replaces a cancelled one keeps its date."""
        facts, terms = self.facts, self.facts.terms
        ends = {facts.cycle.end_of(month.first) for month in self.months}
        if self.kind == Kind.CLOSING and facts.cycle.supply_ends_on:  # even with no new days
            ends.add(facts.cycle.supply_ends_on)
        for end in sorted(ends) if facts.is_small else ():
            earlier = [bill.issued_on for bill in facts.cancelled if _stood_for(bill, end)]
            is_closing = end == facts.cycle.supply_ends_on
            since = max(end, facts.start_known_on, facts.end_known_on if is_closing else end)
            days = (min([self.today, *earlier]) - since).days
            if is_closing:
                label, late, paid = LATE_CLOSING, days - terms.closing_within_days, self._paid_for_closing
                due = periods.late_closing_indemnity(late)
            else:
                label, late, paid = LATE, days - terms.within_days, ZERO
                due = periods.late_bill_indemnity(late, always_highest=terms.late_is_always_highest)
            if due > paid and not self._was_billed(end, is_closing=is_closing):
                formula = f"Consumi fino al {end:%d/%m/%Y}, giorni di ritardo: {late}"
                if paid:
                    formula += f", meno {format_euros(paid)} già riconosciuti"
                yield self._once(
                    label, paid - due, formula=formula, item_kind="indemnity", nature=Nature.EXCLUDED
                )

    def _was_billed(self, end: date, *, is_closing: bool) -> bool:
        """Days that were given back are billed afresh, but their first bill answered for their lateness."""
        alike = (bill for bill in self.facts.earlier if bill.kind == Kind.CLOSING or not is_closing)
        return any(month.last == end for bill in alike for month in bill.new_months)

    @property
    def _paid_for_closing(self) -> Decimal:
        """An end that moves later brings a second closing bill, but the supply still closes only once."""
        final = takewhile(lambda bill: bill.kind in FINAL, reversed(self.facts.earlier))
        return -total(entry.amount for entry in _lines(final) if entry.label == LATE_CLOSING)

    def _clawback(self, priced: Sequence[Entry]) -> list[Entry]:
        """What is due now, less what earlier bills took: the premiums and the end can both change."""
        facts = self.facts
        since_closing = dropwhile(lambda bill: bill.kind not in FINAL, facts.earlier)
        taken = [entry for entry in _lines(since_closing) if entry.is_premium and entry.group == Group.OTHER]
        offer_id, supply = facts.changes.on(self.latest.last, facts.offer_id, facts.supply)
        has_left = self.kind in FINAL and not facts.leaves_freely
        is_due = has_left and self.tables.offers[offer_id].claws_back(
            supply.offer_from,
            self.latest.last,
            medium_voltage=facts.supply.voltage == "MT",
            public_lighting=facts.is_public_lighting,
        )
        charged = (*_lines(facts.earlier), *priced) if is_due else ()
        premiums = [entry for entry in charged if entry.is_premium and entry.group != Group.OTHER]
        given = [
            replace(
                entry,
                group=Group.OTHER,
                label=f"Recupero per recesso anticipato: {entry.label}",
                month=None,
                is_settlement=False,
            )
            for entry in premiums
            if entry.first >= (supply.offer_since or date.min)
        ]
        return netted(entry.undone() for entry in (*given, *taken))

    def _deposit(self) -> Iterator[Entry]:
        # With what this same bill charges or waives, so that nothing stays held or goes back twice.
        if self.kind in FINAL and (held := self._charged - self.deposit_change):
            yield self._once("Restituzione del deposito cauzionale", -held, nature=Nature.NOT_SUBJECT)
        for since, amount in self._returned if self.facts.supply.use != Use.OTHER else ():
            earned = deposit_interest.earned([(since, amount)], self.today, self.tables.rates)
            if interest := earned.amount:
                days = (self.today - since).days
                mean = figure(total(each.percent * each.days for each in earned.stretches) / days)
                yield self._once(
                    "Interessi legali sul deposito cauzionale",
                    -interest,
                    first=since,
                    formula=f"{format_euros(amount)} × {mean}% medio × {days} ÷ 365",
                    nature=Nature.EXCLUDED,
                )

    def stamp_duty(self, entries: Sequence[Entry]) -> list[Entry]:
        # An exempt supply counts for its price, after discounts and recalculations.
        exempt = total(entry.amount for entry in entries if entry.nature == Nature.LETTER_OF_INTENT)
        others = [entry.amount for entry in entries if entry.nature in (Nature.EXCLUDED, Nature.NOT_SUBJECT)]
        outside = total(max(amount, ZERO) for amount in (exempt, *others))
        duty = self._once("Imposta di bollo", STAMP_DUTY, nature=Nature.EXCLUDED, is_supply=False)
        return [duty] if outside > STAMP_DUTY_ABOVE else []


def _lines(bills: Iterable[Issued]) -> Iterator[Entry]:
    return (entry for bill in bills for entry in bill.entries)


def _stood_for(bill: Issued, end: date) -> bool:
    """A closing bill with no new days shows those that it recalculates, which may stop short of the end."""
    return bill.first <= end <= bill.last or (
        bill.kind == Kind.CLOSING and not bill.new_months and end < bill.issued_on
    )
