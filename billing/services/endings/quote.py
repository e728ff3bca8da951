"""“I want to leave: when, and what will it cost?” Nothing here stores anything."""

from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from django.db.models import Max
from django.utils.translation import gettext as _

from billing.rules.metering.consumption import Metering, NothingToEstimateFrom, months
from billing.services.endings import records, use
from billing.services.price_changes import rights
from common import clock
from common.errors import Invalid, Refusal
from common.templatetags.fornitura import day
from common.workdays import plus, plus_months
from contracts.models import Application, Contract, Customer, IndexValue, SupplyPoint
from contracts.rules import ending, exit_fee
from contracts.rules.bands import Band
from contracts.rules.ending import Notice
from contracts.rules.exit_fee import ExitFee, FeeMonth, Penalty
from contracts.rules.market import Index

# A day further off than this is a typing mistake.
FURTHEST_MONTHS = 36


@dataclass
class Quote:
    notice: Notice
    last_day: date
    fee: ExitFee | None = None  # its forward prices are only what is on file, until someone confirms them
    penalty: Penalty | None = None
    claws_back: bool = False
    remarks: list[str] = field(default_factory=list)  # why a charge is not due

    @property
    def is_early(self) -> bool:
        return self.last_day < self.notice.earliest


def notice_for(contract: Contract, word_on: date, *, is_switch: bool) -> Notice:
    usual = ending.for_customer(
        word_on,
        contract.starts_on,
        clock.calendar(),
        is_small=contract.customer.is_small(word_on),
        is_switch=is_switch,
        after_the_tenth=contract.terms.switch_word_after_the_tenth,
    )
    return ending.with_free_exit(usual, rights.free_exit(contract, word_on))


def check_last_day(contract: Contract, last_day: date, today: date) -> None:
    if last_day < contract.starts_on:
        raise Invalid("last_day", _("The last day of supply is before the first."))
    if last_day > plus_months(max(today, contract.starts_on), FURTHEST_MONTHS):
        raise Invalid("last_day", _("That is more than three years away. Check the date."))


def quote(contract: Contract, word_on: date, wanted: date | None, today: date, *, is_switch: bool) -> Quote:
    if word_on > today:
        raise Invalid("word_on", _("The date is in the future."))
    if word_on < plus_months(today, -FURTHEST_MONTHS):
        raise Invalid("word_on", _("That is more than three years away. Check the date."))
    notice = notice_for(contract, word_on, is_switch=is_switch)
    found = Quote(notice, wanted or notice.earliest)
    check_last_day(contract, found.last_day, today)
    if not is_switch and found.last_day < today:
        if wanted:
            raise Invalid("last_day", _("A supply can't be closed in the past."))
        found.last_day = today
    records.refuse_if_ends_before(contract, found.last_day)
    meter = use.meter_of(contract)
    _add_exit_fee(found, contract, meter)
    _add_penalty(found, contract, meter)
    return found


def _add_exit_fee(found: Quote, contract: Contract, meter: Metering) -> None:
    customer, point = contract.customer, contract.point
    offer, since = rights.prices_on(contract, found.last_day)
    if offer is None:
        found.remarks.append(_("It is billed elsewhere: any exit fee on its prices is not known here."))
        return
    found.claws_back = offer.prices.claws_back(
        since,
        found.last_day,
        medium_voltage=point.voltage == SupplyPoint.Voltage.MEDIUM,
        public_lighting=point.is_public_lighting,
    )
    power_kw = point.power_kw or Decimal(0)  # if it is unknown, the table's first row
    cap = offer.prices.highest_exit_fee(power_kw)
    through = exit_fee.fixed_through(offer.prices, since, found.last_day)
    if not point.is_electricity or not (customer.kind == Customer.Kind.HOUSEHOLD or customer.small_firm):
        found.remarks.append(_("No exit fee: it is only for the electricity of households and small firms."))
    elif not cap or through is None:
        found.remarks.append(_("No exit fee: no fixed price that carries one is given up."))
    elif rights.free_exit(contract, found.notice.word_on):
        found.remarks.append(_("No exit fee: the customer is leaving after our unilateral change."))
    else:
        try:
            yearly = round(sum(meter.yearly[1].values(), Decimal(0)), 0)
        except NothingToEstimateFrom as error:
            raise Refusal(use.unknown()) from error
        rows = tuple(
            FeeMonth(first, last, round(yearly * meter.share_of_year(first, last), 0))
            for first, last in months(plus(found.last_day, 1), through)
        )
        found.fee = with_prices_on_file(
            ExitFee(months=rows, cap=cap, power_kw=power_kw, yearly_kwh=yearly), contract, found.last_day
        )


def with_prices_on_file(fee: ExitFee, contract: Contract, last_day: date) -> ExitFee:
    """Today's forward PUN, and the one on file when the contract was signed, if that day is known."""
    wanted = {"index": Index.PUN, "band": Band.F0, "is_forward": True, "month__gte": last_day.replace(day=1)}
    at_exit = dict(IndexValue.objects.filter(**wanted).values_list("month", "value"))
    at_signing = {}
    with suppress(Application.DoesNotExist):
        if rights.prices_on(contract, last_day).since == contract.starts_on:
            then = IndexValue.history.filter(history_date__date__lte=contract.application.signed_on, **wanted)
            latest = then.order_by().values("month").annotate(last=Max("history_id")).values("last")
            standing = then.filter(history_id__in=latest).exclude(history_type="-")
            at_signing = dict(standing.values_list("month", "value"))
    return fee.priced(at_signing, at_exit)


def _add_penalty(found: Quote, contract: Contract, meter: Metering) -> None:
    customer, point = contract.customer, contract.point
    is_gas = not point.is_electricity
    if not found.is_early:
        found.remarks.append(_("No penalty: the notice is respected."))
        return
    if not exit_fee.owes_notice(
        is_small=customer.is_small(found.notice.word_on), is_small_firm=customer.small_firm, is_gas=is_gas
    ):
        found.remarks.append(_("No penalty: small customers, and small firms for electricity, are exempt."))
        return
    rate, least = exit_fee.penalty_terms(
        is_gas=is_gas, is_low_voltage=point.voltage != SupplyPoint.Voltage.MEDIUM
    )
    penalty = Penalty(
        last_day=found.last_day,
        notice_through=found.notice.earliest,
        declared=meter.declared,
        measured=use.measured_year(meter),
        rate=rate,
        least=least,
    )
    if not penalty.missing_months:
        message = _("No penalty: less than a whole month is missing to %(day)s.")
        found.remarks.append(message % {"day": day(found.notice.earliest)})
    elif penalty.declared is None and penalty.measured is None:
        raise Refusal(use.unknown())
    else:
        found.penalty = penalty
