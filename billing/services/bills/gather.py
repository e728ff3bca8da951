"""Reading a chunk of contracts' facts, with one query for each kind of record."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import Any, TypeVar

from django.db.models import Min, Model, Prefetch, QuerySet, prefetch_related_objects
from django.utils import translation
from django.utils.translation import gettext as _

from billing.models import (
    BillingRun,
    Bonus,
    Instalment,
    Invoice,
    Item,
    Mandate,
    Plan,
    Reading,
    in_a_plan,
)
from billing.rules.bills.changes import Changes, NewOffer, NewPower
from billing.rules.bills.content import Owed, Payable
from billing.rules.bills.facts import BillTerms, Facts, Period, Tables, Unbillable, Waiting
from billing.rules.bills.heading import Heading
from billing.rules.bills.heading import Offer as WordedOffer
from billing.rules.bills.periods import Cycle
from billing.rules.deposit_interest import still_held
from billing.rules.pricing import Supply
from billing.services.bills import earlier, heading, messages
from billing.services.deposits import holding
from billing.services.metering.meters import Meters
from billing.services.price_changes import rights
from billing.services.pricing import tariffs
from billing.services.receivables import items, rates
from common import clock
from common.db.bulk import fetch, grouped
from common.errors import Refusal
from common.money import total
from common.workdays import Calendar, month_end, plus
from contracts.models import Contract, Customer, Ending, Offer, PriceChange, Seller, TaxDeclaration, Voltura
from contracts.models.ending import IN_EFFECT
from contracts.models.service_request import PowerChange
from contracts.rules.frequency import Frequency
from contracts.services import indices

M = TypeVar("M", bound=Model)

DECLARED: dict[str, str] = {
    TaxDeclaration.Kind.REDUCED_VAT: "reduced_vat",
    TaxDeclaration.Kind.REDUCED_EXCISE: "reduced_excise",
    TaxDeclaration.Kind.SELF_PAID_EXCISE: "pays_own_excise",
    TaxDeclaration.Kind.LETTER_OF_INTENT: "vat_exempt",
}


def the_seller() -> Seller:
    if seller := Seller.objects.first():
        return seller
    raise Refusal(_("No bill can be made until a manager enters the seller's details, under Settings."))


def how_to_pay(contract: Contract, mandates: Iterable[Mandate], today: date, calendar: Calendar) -> Payable:
    due_on = calendar.on_or_after(plus(today, contract.terms.days_to_pay))
    mandate = next((each for each in mandates if each.signed_on <= due_on), None)
    return Payable(
        due_on=due_on,
        mandate=mandate.reference if mandate else "",
        account=mandate.iban[-4:] if mandate else "",
    )


def _by(rows: QuerySet[M], field: str, ids: Sequence[int]) -> dict[int, list[M]]:
    return grouped(fetch(rows.order_by("pk"), field, ids), lambda row: getattr(row, field))


def _contracts(ids: Sequence[int]) -> list[Contract]:
    """Each with its customer, who has all their own contracts and points. No row is read twice."""
    chosen = Contract.objects.exclude(offer=None).filter(pk__in=ids)
    customers = Customer.objects.filter(pk__in=chosen.values("customer_id")).prefetch_related(
        Prefetch("contracts", Contract.objects.select_related("point"))
    )
    wanted = set(ids)
    theirs = (contract for customer in customers for contract in customer.contracts.all())
    contracts = sorted((e for e in theirs if e.pk in wanted and e.offer_id), key=lambda each: each.pk)
    prefetch_related_objects(contracts, "terms", "point__distributor")
    return contracts


class Gathered:
    """The caller holds the customers' lock."""

    def __init__(self, contract_ids: Sequence[int], month: date, today: date) -> None:
        self.month, self.today = month, today
        self.seller = heading.seller_of(the_seller())
        self.calendar = clock.calendar()
        self.first_run: date = BillingRun.objects.aggregate(first=Min("month"))["first"] or month
        self.contracts = _contracts(contract_ids)
        self.offers = Offer.objects.published().in_bulk()
        self.meters = Meters(self.contracts)
        self.bills = earlier.of_contracts(contract_ids)
        self.waiting = _by(items.waiting(), "contract_id", contract_ids)
        deposits = Item.objects.filter(
            kind=Item.Kind.DEPOSIT, amount__gt=0, bill__isnull=False, cancellation__bill=None
        )
        self.deposits = _by(deposits, "contract_id", contract_ids)
        self.paid_in = holding.paid_in([contract.pk for contract in self.contracts if contract.deposit])
        self.declarations = _by(TaxDeclaration.objects.all(), "contract_id", contract_ids)
        self.bonuses = _by(Bonus.objects.all(), "contract_id", contract_ids)
        overdue = Invoice.objects.filter(~in_a_plan(), unpaid__gt=0, due_on__lt=today)
        self.overdue = _by(overdue, "contract_id", contract_ids)
        to_come = Instalment.objects.filter(plan__state=Plan.State.RUNNING, due_on__gte=today).select_related(
            "plan"
        )
        self.instalments = grouped(
            fetch(to_come, "plan__contract_id", contract_ids), lambda each: each.plan.contract_id
        )
        customer_ids = [contract.customer_id for contract in self.contracts]
        self.mandates = _by(Mandate.objects.filter(revoked_on=None), "customer_id", customer_ids)
        point_ids = [contract.point_id for contract in self.contracts]
        self.held = _by(Reading.objects.filter(state=Reading.State.HELD), "point_id", point_ids)
        changes = PriceChange.objects.live().order_by("effective_on", "pk")
        self.price_changes = grouped(
            fetch(changes.select_related("old_offer", "new_offer"), "contract_id", contract_ids),
            lambda each: each.contract_id,
        )
        powers = fetch(PowerChange.objects.order_by("effective_on"), "point_id", point_ids)
        self.power_changes = grouped(powers, lambda each: each.point_id)
        volture = Voltura.objects.exclude(carried_out_on=None).only("contract", "old_contract", "opened_on")
        self.taken_over = _by(volture, "contract_id", contract_ids)
        ended = [contract.pk for contract in self.contracts if contract.ends_on]
        self.handed_on = _by(volture, "old_contract_id", ended)
        self.endings = _by(Ending.objects.filter(state__in=IN_EFFECT), "contract_id", ended)
        self.cycles = {contract.pk: self._cycle(contract) for contract in self.contracts}
        self.billed_from = {contract.pk: self._billed_from(contract) for contract in self.contracts}
        since = min(self.billed_from.values(), default=month)
        imported = Invoice.objects.filter(bill=None, is_deposit=False, issued_on__gt=since)
        self.imported = _by(imported.only("contract_id", "number", "issued_on"), "contract_id", contract_ids)
        self.tables = self._tables(since)

    def _tables(self, since: date) -> Tables:
        first = min([since, *(bills[0].first for bills in self.bills.values())]).replace(day=1)
        last = max([month_end(self.month), *(bills[-1].last for bills in self.bills.values())])
        is_by_day = self.meters.has_curves or not all(each.point.is_electricity for each in self.contracts)
        return Tables(
            {pk: offer.prices for pk, offer in self.offers.items()},
            indices.market(first, month_end(last), daily=is_by_day),
            tariffs.load(first, last),
            rates.current(),
        )

    def _firm(self, contract: Contract) -> list[PriceChange]:
        return [each for each in self.price_changes[contract.pk] if each.is_firm]

    def _offer(self, contract: Contract, day: date) -> Offer:
        firm = self._firm(contract)
        later = (each.old_offer_id for each in firm if each.effective_on > day)
        return self.offers[next(later, firm[-1].new_offer_id if firm else contract.offer_id) or 0]

    def _power(self, contract: Contract, day: date) -> tuple[Decimal | None, Decimal | None]:
        """Committed and available."""
        later = [each for each in self.power_changes[contract.point_id] if each.effective_on > day]
        if later:
            return later[0].old_power_kw, later[0].old_available_kw
        return contract.point.power_kw, contract.point.available_kw

    def _cycle(self, contract: Contract) -> Cycle:
        day = month_end(self.month)
        frequency = Frequency(self._offer(contract, day).frequency)
        _committed, available = self._power(contract, day)
        return Cycle(frequency, available, contract.ends_on)

    def _billed_from(self, contract: Contract) -> date:
        since = contract.billed_from or self.cycles[contract.pk].start_of(self.first_run)
        return max(contract.starts_on, since)

    def facts(self, contract: Contract) -> Facts:
        offer, terms, cycle = self._offer(contract, date.min), contract.terms, self.cycles[contract.pk]
        supply, bills = heading.supply_of(contract), self.bills[contract.pk]
        if firm := self._firm(contract):
            supply = replace(supply, options=frozenset(firm[0].old_options))
        changes, through = self._changes(contract), cycle.billable_through(self.month)
        facts = Facts(
            heading=Heading(
                self.seller,
                heading.customer_of(contract.customer),
                heading.point_of(contract, *self._power(contract, through)),
                self._worded(*changes.on(through, offer.pk, supply), through),
            ),
            payable=self._payable(contract),
            offer_id=offer.pk,
            supply=supply,
            changes=changes,
            cycle=cycle,
            terms=BillTerms(
                within_days=terms.bill_within_days,
                closing_within_days=terms.closing_within_days,
                late_is_always_highest=terms.late_bill_is_always_60,
                email_discount=terms.email_discount,
                smallest_debt=terms.smallest_debt,
            ),
            metering=self.meters.of(contract),
            billed_from=self.billed_from[contract.pk],
            earlier=[earlier.Opened(bill) for bill in bills if not bill.is_cancelled],
            cancelled=[earlier.Opened(bill) for bill in bills if bill.is_cancelled],
            waiting=[_waiting(item) for item in self.waiting[contract.pk]],
            declarations=[
                (DECLARED[each.kind], _period(each))
                for each in self.declarations[contract.pk]
                if _is_whole(each)
            ],
            bonuses=[(_period(each), each.yearly) for each in self.bonuses[contract.pk]],
            other_service=[
                _period(each)
                for each in contract.customer.contracts.all()
                if each.point.commodity != offer.commodity
            ],
            deposits=list(self._deposits(contract)),
            peaks=self.meters.peaks(contract),
            pays_tv_licence=contract.pays_tv_licence,
            in_arrears=any(each.unpaid_supply and not each.is_deposit for each in self.overdue[contract.pk]),
            start_known_on=min((each.opened_on for each in self.taken_over[contract.pk]), default=date.min),
            end_known_on=min((each.opened_on for each in self.handed_on[contract.pk]), default=date.min),
            leaves_freely=self._leaves_freely(contract),
            is_small=contract.customer.is_small(self.month),
            is_public_lighting=contract.point.is_public_lighting,
        )
        self._check(contract, facts, through)
        return self._with_news(contract, facts, through)

    def _changes(self, contract: Contract) -> Changes:
        def options(change: PriceChange, following: PriceChange | None) -> frozenset[str]:
            """As they were when the offer was left, since they can be edited while it lasts."""
            if following:
                return frozenset(following.old_options)
            return frozenset(contract.options if change.closed_on else change.new_options)

        return Changes(
            [
                NewOffer(change.effective_on, change.offer_after.pk, options(change, following))
                for change, following in pairwise([*self._firm(contract), None])
                if change
            ],
            [
                NewPower(each.effective_on, each.old_power_kw, each.new_power_kw)
                for each in self.power_changes[contract.point_id]
            ],
        )

    def _worded(self, offer_id: int, supply: Supply, day: date) -> WordedOffer:
        return heading.offer_of(self.offers[offer_id], self.tables.offers[offer_id], supply, day)

    def _with_news(self, contract: Contract, facts: Facts, last: date) -> Facts:
        """The offers that ended within the bill's days, and its messages."""
        first, ends_on = facts.first_unbilled, contract.ends_on or date.max
        eves = [plus(each.since, -1) for each in facts.changes.offers]
        former = tuple(
            replace(self._worded(*facts.changes.on(eve, facts.offer_id, facts.supply), eve), expires_on=eve)
            for eve in eves
            if first <= eve < last
        )
        offer_id, supply = facts.changes.on(last, facts.offer_id, facts.supply)
        left_on = min([ends_on, *(eve for eve in eves if eve >= last)])
        changes = [each for each in self.price_changes[contract.pk] if each.effective_on <= ends_on]
        news = (
            *messages.of_changes(changes, first, last),
            *messages.of_cuts(self.tables.offers[offer_id], supply, first, last, left_on),
            *messages.of_power(self.power_changes[contract.point_id], first, last),
        )
        if not (former or news):
            return facts
        return replace(facts, heading=replace(facts.heading, former_offers=former), messages=news)

    def _check(self, contract: Contract, facts: Facts, last: date) -> None:
        days = facts.first_unbilled, last
        if any(
            not _is_whole(each) and _period(each).shared_with(*days)
            for each in self.declarations[contract.pk]
        ):
            raise Unbillable(
                _("A tax declaration covers only part of the use, and such bills can't be made yet.")
            )
        if contract.deposit + total(item.amount for item in facts.waiting if item.is_deposit) < 0:
            raise Unbillable(_("It would give back more deposit than is held. Reverse what was drawn on it."))

    def _payable(self, contract: Contract) -> Payable:
        return replace(
            how_to_pay(contract, self.mandates[contract.customer_id], self.today, self.calendar),
            overdue=tuple(Owed(each.number, each.due_on, each.unpaid) for each in self.overdue[contract.pk]),
            instalments=tuple(
                Owed(each.plan.number, each.due_on, each.amount) for each in self.instalments[contract.pk]
            ),
        )

    def _deposits(self, contract: Contract) -> Iterator[tuple[date, Decimal]]:
        issued_on = {bill.pk: bill.issued_on for bill in self.bills[contract.pk]}
        charged = [(issued_on[item.bill_id or 0], item.amount) for item in self.deposits[contract.pk]]
        return still_held(contract.deposit, [*charged, *self.paid_in[contract.pk]], contract.starts_on)

    def _leaves_freely(self, contract: Contract) -> bool:
        """The seller gave notice, or the customer left over a unilateral change."""
        offer = self._offer(contract, contract.ends_on or date.max)
        return bool(self.tables.offers[offer.pk].clawback_months) and any(
            each.kind == Ending.Kind.SELLER
            or (each.is_withdrawal and each.notice and rights.free_exit(contract, each.notice.word_on))
            for each in self.endings[contract.pk]
        )


def _is_whole(declaration: TaxDeclaration) -> bool:
    return declaration.kind in DECLARED and declaration.share == 100


def _period(record: Any) -> Period:
    return Period(record.starts_on, record.ends_on)


def _waiting(item: Item) -> Waiting:
    with translation.override("it"):
        label = str(item.get_kind_display())
    return Waiting(item.pk, label, item.about, item.arose_on, item.amount, item.bears_vat, item.kind)
