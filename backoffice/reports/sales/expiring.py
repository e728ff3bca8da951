"""Each contract's next expiry of prices, what follows it, and whether the customer has been told."""

from collections.abc import Iterator, Sequence
from datetime import date
from functools import cache, cached_property
from typing import NamedTuple

from django.db import models
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from backoffice.reports.base import Query, Shelf, Span
from backoffice.reports.sales import supplies
from backoffice.reports.shapes import Cell, Chart, Column, Headline, Kind, Result, Table, total_row
from backoffice.reports.shared import picks
from backoffice.reports.shared.picks import Wording, month_key
from backoffice.reports.shared.tally import Share, Tallied, Tally
from billing.services.price_changes import facts
from common.db.bulk import batched, grouped
from common.workdays import plus_months
from contracts.models import Contract, Offer, PriceChange
from contracts.models.price_change import Renewal
from contracts.rules import price_steps
from contracts.rules.price_notice import Notice

MONTHS_AHEAD = 12
CONTRACT_WEIGHT = 3
CALLED_OFF = (PriceChange.State.WITHDRAWN, PriceChange.State.LAPSED)


class Sequel(models.TextChoices):
    WRITTEN = "written", PriceChange.Kind.WRITTEN.label
    RENEWAL = "renewal", PriceChange.Kind.RENEWAL.label
    UNILATERAL = "unilateral", PriceChange.Kind.UNILATERAL.label
    MOVE = "move", PriceChange.Kind.MOVE.label
    NO_RISE = "no_rise", _("Next phase, with no rise")
    AS_THEY_ARE = "as_they_are", _("Prices renew as they are")


class Told(models.TextChoices):
    OVERDUE = "overdue", pgettext_lazy("price notice", "Notice overdue")
    TO_SEND = "to_send", pgettext_lazy("price notice", "Notice to send")
    SENT = "sent", pgettext_lazy("price notice", "Notice sent")
    NO_NEED = "no_need", pgettext_lazy("price notice", "No notice needed")


class Expiry(NamedTuple):
    contract: Contract
    offer: Offer
    day: date  # the first with other prices
    sequel: Sequel
    send_by: date | None = None
    sent_on: date | None = None
    change_id: int | None = None

    def told(self, day: date) -> Told:
        if self.send_by is None:
            return Told.NO_NEED
        return Told.SENT if self.sent_on else Told.OVERDUE if self.send_by < day else Told.TO_SEND


class Outlook:
    """What lay ahead on a day. Contracts with the same offer and first day share the work."""

    def __init__(self, day: date, offers: dict[int, Offer]) -> None:
        self.day, self.offers = day, offers
        decided = Renewal.history.filter(decided_on__lte=day).order_by("history_id")
        self.renewals = {row[0]: row[1:] for row in decided.values_list("code", "into_id", "decided_on")}
        self._next_day = cache(self._work_out)
        self._move_on = cache(
            lambda offer, since, on, taker: price_steps.move_on(offer.prices, since, on, taker)
        )

    def _work_out(self, offer: Offer, since: date) -> tuple[date | None, bool]:
        """The day after the phase in force, and whether that is the offer's last."""
        if later := [day for day, _phase in offer.prices.starts(since) if day > self.day]:
            return later[0], False
        return next(
            (day for day in price_steps.renewal_days(offer.prices, since) if day > self.day), None
        ), True

    def next_of(self, contract: Contract, changes: Sequence[PriceChange], *, is_small: bool) -> Expiry | None:
        offer, since = self._prices(contract, changes)
        known = [each for each in changes if each.opened_on <= self.day]
        recorded = [self._as_recorded(contract, offer, each) for each in known if self._stands(each)]
        found = [each for each in recorded if each.day > self.day]
        day, is_renewal = self._next_day(offer, since)
        if day and not any(each.due_on == day and self._stands(each) for each in known):
            is_called_off = any(each.due_on == day and each.kind == each.Kind.RENEWAL for each in known)
            promised = offer.renewal_notice_months or 0
            send_by = Notice(is_small=is_small, is_written=not is_renewal, promised_months=promised).send_by(
                day
            )
            if is_renewal:
                is_new = not is_called_off and self._renews_into_another(contract, offer, send_by)
                sequel = Sequel.RENEWAL if is_new else Sequel.AS_THEY_ARE
            else:
                move = self._move_on(offer, since, day, facts.taker_of(contract, contract.options))
                is_new = bool(move and move.needs_notice)
                sequel = Sequel.WRITTEN if is_new else Sequel.NO_RISE
            found.append(Expiry(contract, offer, day, sequel, send_by if is_new else None))
        return min(found, key=lambda each: each.day, default=None)

    def _prices(self, contract: Contract, changes: Sequence[PriceChange]) -> tuple[Offer, date]:
        """The offer of the day, and the day from which its months count."""
        firm = [each for each in changes if each.is_firm]
        if begun := [each for each in firm if max(each.effective_on, each.opened_on) <= self.day]:
            return self.offers[begun[-1].new_offer_id or 0], begun[-1].effective_on
        return self.offers[firm[0].old_offer_id if firm else contract.offer_id or 0], contract.starts_on

    def _stands(self, change: PriceChange) -> bool:
        return change.state not in CALLED_OFF or (change.closed_on or date.min) > self.day

    def _as_recorded(self, contract: Contract, offer: Offer, change: PriceChange) -> Expiry:
        sequel = Sequel(change.kind)
        if change.sent_on and change.sent_on <= self.day:
            return Expiry(
                contract, offer, change.effective_on, sequel, change.send_by, change.sent_on, change.pk
            )
        # A letter that left late has put the change off since.
        send_by = change.send_by and change.notice.send_by(change.due_on)
        return Expiry(contract, offer, change.due_on, sequel, send_by, None, change.pk)

    def _renews_into_another(self, contract: Contract, offer: Offer, send_by: date) -> bool:
        """A decision that came too late for this expiry waits for the next."""
        into, decided_on = self.renewals.get(offer.code, (None, date.max))
        return (
            into not in (None, offer.pk)
            and decided_on <= send_by
            and facts.suits(self.offers[into], contract)
        )


class ExpiringPrices(Tallied[Expiry]):
    slug = "expiring-prices"
    title = _("Prices about to expire")
    purpose = _("Whose prices end in the next twelve months, what follows, and whether the notice has gone.")
    method = _(
        "Each contract billed here counts once, at the next day on which its prices end: a new phase of its "
        "offer, a renewal, or a change of offer that is already recorded. One whose supply ends first is "
        "left out. A rise, a renewal with new prices and a unilateral change need a notice, which counts as "
        "sent only once it has left. With no renewal chosen in time, prices renew for twelve months as they "
        "are."
    )
    shelf = Shelf.SALES
    span = Span.DAY

    measures = {"contracts": Column(_("Contracts"), Kind.COUNT)} | {
        each.value: Column(each.label, Kind.COUNT) for each in Told
    }
    record_columns = (
        Column(_("POD or PDR")),
        Column(_("Customer")),
        Column(_("Offer")),
        Column(_("New prices from"), Kind.DAY),
        Column(_("What follows")),
        Column(pgettext_lazy("price notice", "Notice")),
        Column(_("To send by"), Kind.DAY),
        Column(_("Sent on"), Kind.DAY),
    )

    @cached_property
    def offers(self) -> dict[int, Offer]:
        return Offer.objects.in_bulk()

    @property
    def months(self) -> list[date]:
        return [plus_months(self.query.as_of.replace(day=1), ahead) for ahead in range(MONTHS_AHEAD + 1)]

    def _contracts(self) -> QuerySet[Contract]:
        begun = supplies.known_on(self.query.as_of).filter(starts_on__lte=self.query.as_of)
        return begun.filter(self.query.contracts("")).exclude(offer=None)

    def weight(self) -> int:
        return CONTRACT_WEIGHT * self._contracts().count()

    def records(self, query: Query) -> Iterator[Expiry]:
        day = query.as_of
        outlook, ends, horizon = (
            Outlook(day, self.offers),
            supplies.ends(),
            plus_months(day, MONTHS_AHEAD),
        )
        rows = self._contracts().select_related("customer", "point").order_by("pk")
        for chunk in batched(rows.iterator(), facts.CHUNK):
            ours = PriceChange.objects.filter(contract__in=chunk).order_by("effective_on", "pk")
            changes = grouped(ours, lambda each: each.contract_id)
            small = facts.small_customers((each.customer_id for each in chunk), day)
            for contract in chunk:
                last = min(horizon, supplies.last_day(contract.ends_on, ends.get(contract.pk), day))
                found = outlook.next_of(
                    contract, changes[contract.pk], is_small=contract.customer_id in small
                )
                if found and found.day <= last:
                    yield found

    def shares(self, record: Expiry) -> Iterator[Share]:
        keys = {"from": month_key(record.day), "offer": str(record.offer.pk), "sequel": record.sequel.value}
        yield Share(keys, {"contracts": 1, record.told(self.query.as_of).value: 1})

    def cells(self, record: Expiry) -> list[Cell]:
        sequel = record.sequel.label
        return [
            picks.record(record.contract.point.code, Contract, record.contract.pk),
            record.contract.customer.name,
            str(record.offer),
            record.day,
            picks.record(sequel, PriceChange, record.change_id) if record.change_id else sequel,
            record.told(self.query.as_of).label,
            record.send_by,
            record.sent_on,
        ]

    def wordings(self) -> dict[str, Wording]:
        return {
            "from": {month_key(month): f"{month:%m/%Y}" for month in self.months}.get,
            "offer": {str(pk): str(offer) for pk, offer in self.offers.items()}.get,
            "sequel": dict(Sequel.choices).get,
        }

    def build(self) -> Result:
        tally, months = self.tally(), self.months
        series = {
            str(each.label): [tally.value(each.value, **{"from": month_key(month)}) for month in months]
            for each in (Told.SENT, Told.TO_SEND, Told.OVERDUE, Told.NO_NEED)
        }
        labels = [f"{month:%m/%Y}" for month in months]
        return Result(
            tables=[self._by_offer(tally), self._by_month(tally), self._list(tally)],
            headlines=[
                Headline(_("Expiring within twelve months"), tally.figure("contracts"), Kind.COUNT),
                *(
                    Headline(each.label, tally.figure(each.value), Kind.COUNT)
                    for each in (Told.OVERDUE, Told.TO_SEND, Told.SENT)
                ),
            ],
            chart=Chart(
                _("Contracts, by the month of their new prices"), "stacked", labels, series, Kind.COUNT
            ),
        )

    def _by_offer(self, tally: Tally) -> Table:
        rows: list[list[Cell]] = [
            [
                picks.record(str(self.offers[int(offer)]), Offer, int(offer)),
                Sequel(sequel).label,
                *tally.figures(self.measures, offer=offer, sequel=sequel),
            ]
            for offer, sequel in sorted(
                tally.by("offer", "sequel"), key=lambda key: (str(self.offers[int(key[0])]), key)
            )
        ]
        columns = [Column(_("Offer")), Column(_("What follows")), *self.measures.values()]
        return Table(_("By offer"), columns, rows, total_row(columns, *tally.figures(self.measures)))

    def _by_month(self, tally: Tally) -> Table:
        rows: list[list[Cell]] = [
            [month, *tally.figures(self.measures, **{"from": month_key(month)})]
            for month in self.months
            if (month_key(month),) in tally.by("from")
        ]
        columns = [Column(_("New prices from"), Kind.MONTH), *self.measures.values()]
        return Table(_("By month"), columns, rows, total_row(columns, *tally.figures(self.measures)))

    def _list(self, tally: Tally) -> Table:
        def rows() -> Iterator[list[Cell]]:
            # The day comes from the offer's rules, so the database can't sort by it. Only cells are kept.
            found = [(each.day, self.cells(each)) for each in self.records(self.query)]
            yield from (cells for _day, cells in sorted(found, key=lambda pair: pair[0]))

        return Table(
            _("Contracts, the nearest first"), self.record_columns, rows(), size=tally.value("contracts")
        )
