"""Termination for cause is proposed and approved here, because unpaid bills must pass our rules."""

from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.admin.endings.actions import MANAGER, OnEnding
from billing.admin.endings.forms import measure_form
from billing.admin.endings.screen import EndingAdmin
from billing.admin.endings.starting import Propose
from billing.services.endings import measures
from common.templatetags.fornitura import day
from contracts.models import Ending
from dunning.services.grounds import check_arrears


class Terminate(Propose):
    name = "termination"
    kind = Ending.Kind.CAUSE
    label = gettext_lazy("Propose termination for cause")
    icon = "gavel"
    form_class = measure_form(kind)
    intro = gettext_lazy(
        "Art. 1456 c.c. It ends the contract and cuts no supply. For unpaid bills, a formal notice must have "
        "run its course, with no hold on the case. Nothing leaves until a manager approves."
    )

    def perform(self, **data: Any) -> str:
        return super().perform(check_arrears=check_arrears, **data)


class Approve(OnEnding):
    name = "approve"
    label = gettext_lazy("Approve")
    icon = "check"
    primary = True
    permission = MANAGER
    intro = gettext_lazy(
        "The grounds are checked again. The formal letter is issued now or, for a suspension, once it is "
        "carried out."
    )

    @classmethod
    def is_offered(cls, record: Ending) -> bool:
        return record.state == Ending.State.PROPOSED

    def summary(self) -> list[Any]:
        ending = self.record
        rows = [*super().summary(), (ending.get_ground_display() or _("Reason"), ending.reason)]
        if ending.last_day:
            earliest = measures.notice_for(ending.contract, ending.kind, self.today).earliest
            rows.append((_("Last day of supply"), day(max(ending.last_day, earliest))))
        return rows

    def perform(self, **data: Any) -> str:
        return measures.approve(self.record, self.today, self.user, check_arrears).standing


EndingAdmin.record_actions = (Approve, *EndingAdmin.record_actions)
