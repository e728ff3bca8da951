"""What a change's letters, and its page, say of the prices before and after."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from django.utils import translation
from django.utils.translation import gettext as _

from billing.services.price_changes import facts
from common.money import format_number
from common.workdays import plus
from contracts.models import Offer, PriceChange
from contracts.rules import price_notice, price_steps
from contracts.rules.price_steps import Taker
from contracts.services import offer_words
from contracts.services.care_letters import Draft


@dataclass(frozen=True)
class Row:
    label: str
    before: str
    after: str


def _worded(offer: Offer, since: date, day: date, taker: Taker) -> dict[str, str]:
    span = price_steps.span_on(offer.prices, since, day)
    charges, found = taker.charges(span), dict[str, str]()
    for charge in charges:
        formula = offer_words.formula(charge, offer.unit)
        found[charge.label] = f"{found[charge.label]} + {formula}" if charge.label in found else formula
    if span.loyalty_percent and any(charge.has_loyalty for charge in charges):
        found[_("Loyalty discount on the yearly fee")] = f"{format_number(span.loyalty_percent)}%"
    return found


def comparison(change: PriceChange) -> list[Row]:
    day, contract = change.effective_on, change.contract
    eve = max(plus(day, -1), change.old_since)
    before = _worded(change.old_offer, change.old_since, eve, facts.taker_of(contract, change.old_options))
    since = day if change.new_offer else change.old_since
    after = _worded(change.offer_after, since, day, facts.taker_of(contract, change.new_options))
    return [Row(label, before.get(label, "–"), after.get(label, "–")) for label in before | after]


def notices(changes: Sequence[PriceChange], today: date) -> list[Draft]:
    sheets = facts.summary_sheets(each.offer_after.pk for each in changes)
    drafts = []
    with translation.override("it"):
        for change in changes:
            is_home = change.customer.kind == change.customer.Kind.HOUSEHOLD
            # An offer that promises a notice of renewal treats the end of a phase as one.
            is_renewed = change.new_offer or change.promised_months
            sheet = sheets.get((change.offer_after.pk, is_home)) if is_renewed else None
            context = {
                "change": change,
                "notice": change.notice,
                "rows": comparison(change),
                "eve": plus(change.effective_on, -1),
                "has_begun": change.effective_on <= today,
                "days_to_answer": price_notice.DAYS_TO_ANSWER,
            }
            drafts.append(Draft(change, f"price-{change.kind}", context, enclosure=sheet))
    return drafts


def called_off(change: PriceChange) -> Draft:
    return Draft(change, "price-called-off", {"change": change})
