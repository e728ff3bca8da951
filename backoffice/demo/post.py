"""E-mail, PEC and registered letters on their way."""

from datetime import date

from django.db.models import Q

from backoffice.demo import names, pec_provider, portfolio
from backoffice.demo.chance import Dice
from common.workdays import Calendar
from dunning.models import DeliveryResult, Letter
from dunning.rules.vocabulary import Channel
from dunning.services.letters import deliveries
from dunning.services.letters.deliveries import Report
from dunning.services.timeline.advance import react

WORKING_DAYS_IN_THE_POST = (3, 6)
PERCENT_NOT_AT_HOME = 20


def act(today: date) -> None:
    if not Calendar().is_working(today):
        return
    travelling = (
        Letter.objects.filter(
            ~Q(channel=Channel.EMAIL) | Q(posted_on=None),
            case__contract__customer__in=portfolio.invented_ids(),
            issued_on__lt=today,
            withdrawn_on=None,
            result="",
        )
        .exclude(posted_on__gt=today)
        .select_related("case__contract", "handover", "message")
        .defer("content", "terms", "case__reasons")
    )
    customer_ids = set()
    for letter in travelling.order_by("pk"):
        if letter.channel == Channel.PEC:
            pec_provider.carry(letter, today)
            continue
        report = _news_of(letter, today)
        if report and deliveries.apply(letter, report, today, None) and letter.needs_proof:
            customer_ids.add(letter.case.contract.customer_id)
    react(customer_ids, today)


def _news_of(letter: Letter, today: date) -> Report | None:
    if letter.channel == Channel.EMAIL:
        return Report(posted_on=today)
    return _news_of_registered(letter, today)


def _news_of_registered(letter: Letter, today: date) -> Report | None:
    posted_on = letter.posted_on or (letter.handover and letter.handover.handed_over_on)
    dice = Dice(letter.address, letter.issued_on)
    if not posted_on or today < Calendar().after(posted_on, dice.between("days", *WORKING_DAYS_IN_THE_POST)):
        return None
    if letter.address.startswith(names.UNKNOWN_STREET):
        return Report(posted_on, DeliveryResult.RETURNED, today)
    is_out = dice.chance("out", PERCENT_NOT_AT_HOME)
    return Report(posted_on, DeliveryResult.HELD_AT_OFFICE if is_out else DeliveryResult.DELIVERED, today)
