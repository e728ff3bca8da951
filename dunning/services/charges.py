"""The terms' fees and the automatic indemnities, as items for the next bill."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.utils.translation import gettext as _

from billing.models import Item
from billing.services.receivables import items
from common.errors import Refusal
from common.models import User
from common.money import ZERO
from contracts.models import Customer
from contracts.rules.terms import Terms
from dunning.models import Case, Event, Letter, Outcome, Request
from dunning.rules.decision import Why
from dunning.rules.indemnity import indemnity
from dunning.rules.vocabulary import Channel, Result
from dunning.services.letters import stored_terms

Kind = Item.Kind

CUTS = (Result.REDUCED, Result.SUSPENDED)


def _item(case: Case, kind: Item.Kind, amount: Decimal, day: date, about: str, cause: str) -> Item:
    return Item(
        contract_id=case.contract_id, kind=kind, amount=amount, arose_on=day, about=about, cause=cause
    )


def charge_notices(letters: Sequence[Letter]) -> None:
    fees = []
    for letter in letters:
        if letter.kind == Letter.Kind.NOTICE:
            terms = stored_terms.load(letter.terms).fees
            by_post = terms.charges_postage and letter.channel == Channel.REGISTERED
            postage = Decimal(letter.content["seller"]["postage"]) if by_post else ZERO
            fees += [
                _item(letter.case, kind, amount, letter.issued_on, letter.number, _of_letter(letter))
                for kind, amount in ((Kind.NOTICE_FEE, terms.notice_fee), (Kind.POSTAGE, postage))
                if amount
            ]
    items.add_once(fees)


def _of_letter(letter: Letter) -> str:
    return f"letter:{letter.number}"


def drop_for(letters: Sequence[Letter], today: date) -> None:
    """A notice that never reached anyone costs the customer nothing."""
    items.cancel_causes(map(_of_letter, letters), today)


@transaction.atomic
def record_reminder(case: Case, text: str, today: date, author: User) -> Decimal:
    """A reminder by phone or in writing. Returns its fee."""
    Customer.objects.lock([case.contract.customer_id])
    event = Event.objects.create(
        case=case, kind=Event.Kind.REMINDED, happened_on=today, author=author, text=text
    )
    fee = case.contract.terms.reminder_fee
    items.add_once([_item(case, Kind.REMINDER_FEE, fee, today, text[:300], f"reminder:{event.pk}")])
    return fee


class Episode:
    """One time that the supply was cut: from the first reduction or suspension to the reactivation."""

    def __init__(self, case: Case, position: int) -> None:
        self.case = case
        self.key = f"case:{case.pk}:{position}"
        self.cuts: list[Outcome] = []
        self.reactivation: Outcome | None = None

    def indemnity(self, amount: Decimal, day: date, about: str) -> Item:
        return _item(self.case, Kind.INDEMNITY, -amount, day, about, f"indemnity:{self.key}")

    @property
    def is_indemnified(self) -> bool:
        return Item.objects.filter(cause=f"indemnity:{self.key}").exists()

    def waive_fees(self, today: date) -> None:
        items.cancel_causes([f"{step}:{self.key}" for step in ("suspension", "reactivation")], today)

    def charge(self, step: str, kind: Item.Kind, fee: Decimal, terms: Terms, outcome: Outcome) -> None:
        point = self.case.contract.point
        cost = point.distributor.suspension_cost
        if cost is None:
            cost = ZERO if point.is_electricity else terms.fees.gas_distributor_cost
        amounts = {kind: fee, Kind.DISTRIBUTOR_COST: cost}
        about, cause = str(outcome.request), f"{step}:{self.key}"
        items.add_once(
            [
                _item(self.case, each, amount, outcome.happened_on, about, cause)
                for each, amount in amounts.items()
            ]
        )


def _episodes(case: Case) -> Iterator[Episode]:
    episode, position = Episode(case, 1), 1
    for outcome in case.outcomes.select_related("request"):
        if outcome.result in CUTS:
            episode.cuts.append(outcome)
        elif outcome.result == Result.REACTIVATED and episode.cuts:
            episode.reactivation = outcome
            yield episode
            episode, position = Episode(case, position + 1), position + 1
    if episode.cuts:
        yield episode


def _is_uncovered(cut: Outcome, unlawful: Collection[str]) -> bool:
    if cut.request is None or cut.request.number in unlawful or cut.happened_on < cut.request.requested_on:
        return True
    return any(flag["why"] == Why.AFTER_REVOCATION for flag in cut.irregularities)


def settle(case: Case, today: date, unlawful: Collection[str] = ()) -> int:
    """Add what a case's outcomes give rise to and is not there yet. Returns how many indemnities that was.

    `unlawful` has the numbers of the requests that an audit faulted. The caller holds the lock.
    """
    notices = list(
        case.letters.filter(kind=Letter.Kind.NOTICE)
        .select_related("handover")
        .defer("content")
        .order_by("pk")
    )
    credited = 0
    for episode in _episodes(case):
        if cut := next((each for each in episode.cuts if _is_uncovered(each, unlawful)), None):
            amount = indemnity(cut.happened_on, filter(None, (notice.left_on for notice in notices)))
            about = f"{cut.get_result_display()} {cut.happened_on:%d/%m/%Y}"
            credited += len(items.add_once([episode.indemnity(amount, today, about)]))
        if episode.is_indemnified:
            episode.waive_fees(today)
        else:
            _charge_fees(episode, notices)
    return credited


def _charge_fees(episode: Episode, notices: Sequence[Letter]) -> None:
    first = episode.cuts[0]
    before = [each for each in notices if each.notified_on and each.notified_on <= first.happened_on]
    if not before or before[-1].is_repeat or first.irregularities:
        return
    terms = stored_terms.load(before[-1].terms)
    episode.charge("suspension", Kind.SUSPENSION_FEE, terms.fees.suspension_fee, terms, first)
    restored = episode.reactivation
    # Only where the customer's payment brought it about, not a hold or a doubt of ours.
    if (
        restored
        and (request := restored.request)
        and request.kind == Request.Kind.REACTIVATION
        and request.amount < terms.smallest_debt
    ):
        episode.charge("reactivation", Kind.REACTIVATION_FEE, terms.fees.reactivation_fee, terms, restored)


@transaction.atomic
def record_indemnity(case: Case, amount: Decimal, reason: str, today: date, author: User) -> None:
    """The credit team finds that the latest reduction or suspension broke a rule."""
    Customer.objects.lock([case.contract.customer_id])
    episodes = list(_episodes(case))
    if not episodes:
        raise Refusal(_("An indemnity is for a reduction or a suspension. Record that outcome first."))
    item = episodes[-1].indemnity(amount, today, reason)
    item.author = author
    if not items.add_once([item]):
        raise Refusal(_("An indemnity has already been credited for it."))
    episodes[-1].waive_fees(today)
