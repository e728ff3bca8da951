"""Whether unpaid bills are a ground for terminating a contract outside its case."""

from datetime import date

from django.utils.translation import gettext as _

from common.errors import Refusal
from contracts.models import Contract
from dunning.models import IS_OPEN
from dunning.rules import bans, coverage
from dunning.rules.vocabulary import ON_PAPER
from dunning.services import wording
from dunning.services.timeline.gather import case_file


def check_arrears(contract: Contract, today: date) -> list[str]:
    """The numbers of the formal notices that it would rest on.

    Whatever would forbid a request to the distributor forbids this too, so that it is never the shorter way.
    """
    case = contract.cases.filter(IS_OPEN).first()
    if case and case.stage not in ON_PAPER:
        raise Refusal(_("The dunning case is already acting on this supply, and ends the contract itself."))
    facts = case and case_file(case).facts
    if not facts or not (ripe := coverage.ripe(facts, today)):
        raise Refusal(
            _("Unpaid bills need a formal notice whose every period has run out. See the dunning case.")
        )
    if reasons := bans.on_request(facts, ripe, today):
        raise Refusal(" ".join(map(str, wording.sentences(wording.store(reasons)))))
    return [notice.number for notice in ripe]
