"""Recording a customer's withdrawal."""

from dataclasses import dataclass
from datetime import date

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.services.endings import charges, course, records
from billing.services.endings.quote import quote
from common.errors import Invalid, Refusal
from common.models import User
from common.templatetags.fornitura import day
from contracts.models import Contract, Ending
from contracts.models.ending import CAME_TO_NOTHING, WITHDRAWALS
from contracts.rules.exit_fee import ByMonth
from contracts.services import care, care_letters


@dataclass(frozen=True)
class Forwards:
    """As a person has confirmed them."""

    at_signing: ByMonth
    at_exit: ByMonth
    source: str


def standing_withdrawal(contract: Contract) -> Ending | None:
    return contract.endings.filter(kind__in=WITHDRAWALS).exclude(state__in=CAME_TO_NOTHING).first()


@transaction.atomic
def withdraw(
    contract: Contract,
    word_on: date,
    today: date,
    author: User | None,
    *,
    is_switch: bool,
    last_day: date | None = None,
    accepts_early: bool = False,
    forwards: Forwards | None = None,
    paper: tuple[str, bytes] | None = None,
) -> Ending:
    """With no `last_day`, the earliest lawful one. With no `forwards`, an exit fee waits to be worked out."""
    contract = records.locked_contract(contract)
    if twin := standing_withdrawal(contract):
        raise Refusal(_("Withdrawal %(number)s is already recorded.") % {"number": twin})
    found = quote(contract, word_on, last_day, today, is_switch=is_switch)
    if found.is_early and not accepts_early:
        message = _("The notice runs through %(day)s. Confirm that the customer leaves before then.")
        raise Invalid("accepts_early", message, day=day(found.notice.earliest))

    ending = records.new(contract, Ending.Kind.SWITCH if is_switch else Ending.Kind.CLOSURE, today, author)
    ending.set_notice(found.notice, found.last_day)
    ending.run()
    if is_switch:
        records.set_last_day(ending, today)
    ending.save()
    text = gettext_lazy("Withdrawal received on %(word)s. The last day of supply is %(day)s.")
    care.log(ending, text, today, author, word=word_on, day=found.last_day)
    if paper:
        care.attach(ending, gettext_lazy("The customer's withdrawal"), paper, today, author)

    if found.fee and forwards:
        charges.add(ending, charges.confirmed(found.fee, **vars(forwards)), today, author)
    elif found.fee:
        charges.add(ending, found.fee.priced({}, {}), today, author)
    if found.penalty:
        charges.add(ending, found.penalty, today, author)
    context = {
        "ending": ending,
        "charges": list(ending.charges.order_by("pk")),
        "claws_back": found.claws_back,
    }
    care_letters.issue(care_letters.Draft(ending, "ending-withdrawal", context), today, author)
    course.advance(ending, today)
    return ending
