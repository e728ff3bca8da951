"""After a voltura the debt stays with the old holder, and the meter goes to the newcomer.

A cut therefore moves to a case on the new contract. No request stands there, so the rules ask at once
for the supply back: in the name that the distributor now knows, and with no fee.
"""

from datetime import date
from typing import Any

from django.utils.translation import gettext_lazy as _

from common.models import User
from contracts.models import Contract, Customer, Voltura
from contracts.services import care
from dunning.models import IS_OPEN, Case, Event, Request
from dunning.rules.timeline import paper_stage
from dunning.rules.vocabulary import Stage, Supply
from dunning.services.timeline.advance import react
from dunning.services.timeline.gather import case_file


def latest_voltura(contract: Contract) -> Voltura | None:
    """The one by which the point came to its present holder, if it has changed hands since this contract."""
    volture = Voltura.objects.filter(point=contract.point_id, state=Voltura.State.CARRIED_OUT)
    by_old_contract = {each.old_contract_id: each for each in volture}
    latest = by_old_contract.pop(contract.pk, None)
    while latest and latest.contract_id in by_old_contract:
        latest = by_old_contract.pop(latest.contract_id)
    return latest


def on_holder_changed(voltura: Voltura, today: date, author: User | None, **kwargs: Any) -> None:
    if not (case := Case.objects.filter(contract=voltura.old_contract_id).order_by("pk").last()):
        return
    revocations = case.requests.filter(kind=Request.Kind.REVOCATION, requested_on__gte=today)
    for revocation in revocations.select_related("revokes"):
        text = _("Request %(number)s against the old holder's supply is revoked.")
        care.log(voltura, text, today, author, number=revocation.revokes)
    pass_on_cut(case, voltura, today, author)


def pass_on_cut(old: Case, voltura: Voltura, today: date, author: User | None) -> None:
    """The caller holds the old holder's lock."""
    if old.supply == Supply.ON:
        return
    Customer.objects.lock([voltura.customer_id])
    new = Case.objects.filter(IS_OPEN, contract=voltura.contract_id).first() or Case(
        contract_id=voltura.contract_id or 0, opened_on=today, since=today, acted_on=today
    )
    new.supply, old.supply = old.supply, Supply.ON.value
    new.save()
    # The distributor's answer will name the point, and so reach the new case alone.
    asked = old.requests.filter(kind=Request.Kind.REACTIVATION, state=Request.State.OPEN)
    asked.update(state=Request.State.NOT_NEEDED)
    if old.stage == Stage.REACTIVATION_REQUESTED:
        old.rest_on_paper(paper_stage(case_file(old).facts))
    old.save()

    note = _(
        "Voltura %(number)s: the supply was cut for the old holder's debt, and goes back on for the newcomer."
    )
    for case in (old, new):
        text = care.in_italian(note, number=voltura)
        Event.objects.create(case=case, kind=Event.Kind.NOTE, happened_on=today, author=author, text=text)
    react([old.contract.customer_id, voltura.customer_id], today, author)
    care.log(
        voltura,
        _("The supply is reduced or suspended: its reactivation is requested, at no cost."),
        today,
        author,
    )
