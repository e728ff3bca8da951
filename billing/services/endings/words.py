"""An ending's notice, and the methods of rebuilding, in words."""

from django.utils.translation import gettext_lazy as _

from billing.rules.metering.rebuilding import Method
from common.templatetags.fornitura import day
from contracts.rules.ending import Notice, Rule

_RULES = {
    Rule.SWITCH: _(
        "A small customer changes seller at the end of the month if word arrives by that month's deadline, "
        "and otherwise a month later. Word arrived on %(word)s, and the deadline is %(start)s."
    ),
    Rule.CLOSING: _("A small customer closes the supply with one month's notice, from %(word)s."),
    Rule.TWELVE_MONTHS: _(
        "This is not a small customer, so the notice is 12 months. It runs from %(start)s: the day on which "
        "word arrived, or the first day of supply if that is later."
    ),
    Rule.FREE_EXIT: _("Word arrived on %(word)s, in time to leave after our unilateral change of prices."),
    Rule.SELLER: _(
        "A letter that leaves on %(word)s is presumed received on %(start)s. Our notice is %(months)s months "
        "from then, taken on to the month's end."
    ),
    Rule.CAUSE: _(
        "A letter that leaves on %(word)s is presumed received on %(start)s. No notice is due, and the "
        "supply passes to another service at that month's end."
    ),
}

METHODS = {
    Method.DISTRIBUTOR.value: _("The distributor's own total for the period"),
    Method.METER_ERROR.value: _("The share that the meter missed, as tested"),
    Method.HISTORY.value: _("The use measured before the fraud"),
    Method.DECLARED.value: _("The declared yearly use"),
}


def notice(found: Notice) -> str:
    values = {"word": day(found.word_on), "start": day(found.counts_from), "months": found.months}
    return _RULES[found.rule] % values
