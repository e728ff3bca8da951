"""Taking a step that the rules have decided on. Nothing here decides, and nothing here queries."""

from collections.abc import Callable
from datetime import date

from dunning.models import Event, Letter, Request
from dunning.rules import coverage
from dunning.rules.decision import Decision
from dunning.rules.timeline import paper_stage
from dunning.rules.vocabulary import ON_PAPER, Stage, Step, Supply
from dunning.services import wording
from dunning.services.letters import drafting
from dunning.services.timeline.gather import CaseFile
from dunning.services.timeline.writes import Writes


class Move:
    """One step on one case."""

    def __init__(self, file: CaseFile, decision: Decision, today: date, writes: Writes) -> None:
        self.file = file
        self.case = file.case
        self.facts = file.facts
        self.step = decision.step
        self.reasons = wording.store(decision.reasons)
        self.today = today
        self.writes = writes

    def take(self) -> None:
        actions: dict[Step | None, Callable[[], None]] = {
            Step.REMINDER: self._remind,
            Step.NOTICE: self._give_notice,
            Step.SUSPENSION_REQUEST: self._request_suspension,
            Step.INTERRUPTION_NOTICE: self._warn_of_interruption,
            Step.INTERRUPTION_REQUEST: self._request_interruption,
            Step.TERMINATION: self._terminate,
            Step.REVOCATION: self._revoke,
            Step.RELEASE: self._release,
            Step.CLOSURE: self._close,
        }
        self.case.acted_on = self.today
        actions[self.step]()
        if self.case.stage != self.facts.stage and self.step != Step.REVOCATION:
            self.case.since = self.today
        if self.case.approved_step == self.step:
            self.case.approved_step = ""

    def _remind(self) -> None:
        self.writes.issue(drafting.reminder(self.file, self.today), self.reasons)
        self.case.remind()

    def _give_notice(self) -> None:
        self._withdraw_unsent(Letter.Kind.REMINDER)
        self.writes.issue(drafting.notice(self.file, self.today), self.reasons)
        if self.case.stage in ON_PAPER and paper_stage(self.facts) != Stage.NOTIFIED:
            self.case.rest_on_paper(Stage.NOTICE_ISSUED)

    def _request_suspension(self) -> None:
        self._request(Request.Kind.SUSPENSION).reduction_first = self.facts.point.reducible
        self.case.request_suspension()

    def _warn_of_interruption(self) -> None:
        self.writes.issue(drafting.interruption_notice(self.file, self.today), self.reasons)
        self.case.warn_of_interruption()

    def _request_interruption(self) -> None:
        self._request(Request.Kind.INTERRUPTION)
        self.case.request_interruption()

    def _terminate(self) -> None:
        self.writes.issue(drafting.termination(self.file, self.today), self.reasons)
        self._request(Request.Kind.TERMINATION)
        self.case.request_termination()

    def _revoke(self) -> None:
        """Back to where the case stood before its request."""
        (request,) = self._pending_requests()
        self._take_back(request)
        self._withdraw_unsent(Letter.Kind.TERMINATION)
        self.case.revoke(Stage(request.stage_before))
        self.case.since = request.since_before

    def _release(self) -> None:
        is_cut = self.facts.supply != Supply.ON and not self.facts.has_left(self.today)
        self.writes.event(self.case, Event.Kind.RELEASED, reasons=self.reasons)
        self.reasons = []
        for request in self.file.requests:
            if request.kind in Request.AGAINST_THE_SUPPLY and request.withdrawn_on is None:
                # The reactivation of a reduced point also calls off its suspension.
                self._take_back(request, by_reactivation=is_cut and self.facts.stage == Stage.REDUCED)
        self._withdraw_unsent(Letter.Kind.INTERRUPTION, Letter.Kind.TERMINATION)
        if is_cut:
            self._request(Request.Kind.REACTIVATION)
            self.case.request_reactivation()
        else:
            self.case.rest_on_paper(paper_stage(self.facts))

    def _close(self) -> None:
        self._withdraw_unsent(*(kind for kind in Letter.Kind if kind != Letter.Kind.PLAN))
        self.writes.event(self.case, Event.Kind.CLOSED, reasons=self.reasons)
        self.case.close()

    def _pending_requests(self) -> list[Request]:
        return [
            each
            for each in self.file.requests
            if each.kind in Request.AGAINST_THE_SUPPLY and each.state == Request.State.OPEN
        ]

    def _request(self, kind: Request.Kind) -> Request:
        facts = self.facts
        debts = coverage.not_held(facts.debts, facts, self.today)
        request = Request(
            case=self.case,
            kind=kind,
            requested_on=self.today,
            amount=coverage.noticed(debts, coverage.ripe(facts, self.today)),
            stage_before=facts.stage.value,
            since_before=facts.since,
        )
        self.writes.requests.append(request)
        self.writes.event(self.case, Event.Kind.REQUEST_ISSUED, request=request, reasons=self.reasons)
        return request

    def _take_back(self, request: Request, *, by_reactivation: bool = False) -> None:
        request.withdrawn_on = self.today
        self.writes.changed_requests.append(request)
        if request.state != Request.State.OPEN:
            return
        request.state = Request.State.WITHDRAWN
        if not by_reactivation:
            revocation = self._request(Request.Kind.REVOCATION)
            revocation.revokes = request
            if request.handover_id is None:
                revocation.state = Request.State.NOT_NEEDED

    def _withdraw_unsent(self, *kinds: Letter.Kind) -> None:
        for letter in self.file.letters:
            if letter.kind in kinds and not letter.has_left and not letter.withdrawn_on:
                self.writes.withdraw(self.case, letter)
