from django.utils.translation import gettext_lazy as _

from common.templatetags.fornitura import day, euros
from common.workdays import plus
from contracts.models import Voltura
from contracts.rules.voltura import CHANGE_OF_SELLER_DAYS, Basis

WHY = {
    Basis.ASKED: _(
        "It is the date asked for: the point has no arrears, and occupation began on %(occupied)s."
    ),
    Basis.NO_TIE: _(
        "It is the date asked for: the point has arrears of %(arrears)s, but the newcomer states that "
        "they have no tie to that debt."
    ),
    Basis.OCCUPATION: _(
        "The point has arrears of %(arrears)s, and the newcomer has not stated that they have no tie to that "
        "debt. So the voltura runs from the day occupation began, and they owe the consumption from then."
    ),
    Basis.OLD_START: _(
        "The point has arrears of %(arrears)s, and the newcomer has not stated that they have no tie to that "
        "debt. Occupation began on %(occupied)s, no later than the old contract, so the voltura runs from "
        "that contract's second day, and they owe the consumption from then."
    ),
    Basis.CHANGE_OF_SELLER: _(
        "It is the date asked for. The point comes from another seller, so it can be at most 60 days after "
        "signing: %(latest)s."
    ),
}


def why(voltura: Voltura) -> str:
    return WHY[Basis(voltura.basis)] % {
        "occupied": day(voltura.occupied_on),
        "arrears": euros(voltura.arrears),
        "latest": day(plus(voltura.signed_on, CHANGE_OF_SELLER_DAYS)),
    }
