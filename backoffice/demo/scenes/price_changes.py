"""Notices of the rises written into offers, one of them late; a renewal; and changes of offer ahead."""

from contextlib import suppress
from dataclasses import replace
from datetime import date
from decimal import Decimal

from backoffice.demo import portfolio, staff
from backoffice.demo.billed import cast
from backoffice.demo.script import contract_of, if_possible, on
from billing.services.price_changes import daily, one_contract, renewals
from billing.services.pricing import sheets
from common.errors import Refusal
from common.mail import outbox
from common.roles import Role
from contracts.models import CareLetter, Offer, PriceChange
from contracts.rules.offer import Prices
from contracts.services import care_letters, offers

NEW_SPREAD = Decimal("0.09")


def _post(today: date, *, but_for: str = "") -> None:
    ours = CareLetter.objects.filter(kind__startswith="price-", customer__in=portfolio.invented_ids())
    for letter in ours.filter(sent_on=None).exclude(customer__code=but_for).order_by("pk"):
        with suppress(Refusal):  # a worker has just sent it
            if letter.message:
                outbox.mark_as_sent(letter.message, today)
            else:
                care_letters.mark_as_posted(letter, today)


@on(date(2025, 6, 3))
@if_possible()
def home_gas_will_renew_at_a_lower_price(today: date) -> None:
    old = Offer.objects.filter(code=cast.HOME_GAS).latest("version")
    new = offers.new_version(old, today)
    offers.edit_prices(new, _with_a_lower_spread)
    sheets.publish(new, today, staff.member(Role.MANAGER))
    new.refresh_from_db()
    renewals.set_renewal(old, new, today)


def _with_a_lower_spread(prices: Prices) -> Prices:
    first, *later = prices.phases
    gas, *others = first.charges
    return replace(prices, phases=(replace(first, charges=(replace(gas, price=NEW_SPREAD), *others)), *later))


# The daily runs begin later in the demo's history, so these are the days on which one had work to do.
@on(date(2025, 4, 7))
@on(date(2025, 6, 5))
@on(date(2025, 7, 7))
@on(date(2025, 8, 6))
def notices_are_written_and_leave(today: date) -> None:
    daily.bring_up_to_date(today)
    _post(today, but_for=cast.HAS_A_SECOND_HOME.code)


@on(date(2025, 9, 3))
def a_forgotten_notice_leaves_late(today: date) -> None:
    _post(today)


def _hourly() -> Offer:
    return Offer.objects.published().filter(code=cast.HOURLY).earliest("version")


@on(date(2026, 1, 14))
def a_customer_asks_for_another_offer(today: date) -> None:
    with suppress(Refusal):
        contract = contract_of(cast.GETS_A_NEW_METER)
        one_contract.move(contract, _hourly(), date(2026, 2, 16), today, staff.member(Role.OPERATOR))
    _post(today)


@on(date(2026, 1, 19))
def two_unilateral_changes_are_announced(today: date) -> None:
    reason = "l’offerta attuale non copre più i costi di acquisto dell’energia nelle ore serali."
    for who in (cast.REACHES_MONTH_13, cast.HAS_A_SECOND_HOME):
        with suppress(Refusal):
            manager = staff.member(Role.MANAGER)
            one_contract.impose(contract_of(who), _hourly(), date(2026, 6, 1), reason, today, manager)
    _post(today)


@on(date(2026, 1, 28))
def one_of_them_is_withdrawn(today: date) -> None:
    theirs = PriceChange.objects.filter(customer__code=cast.HAS_A_SECOND_HOME.code)
    with suppress(Refusal):
        one_contract.withdraw(
            theirs, "il contatore non misura ora per ora.", today, staff.member(Role.MANAGER)
        )
    _post(today)
