"""The staff: handovers, approvals, lost letters, holds, complaints and plans."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from backoffice.demo import staff
from benchmarks.simulation.distributors import Distributors
from benchmarks.simulation.post import Post
from benchmarks.simulation.world import World
from billing.models import Plan, in_a_plan
from common.errors import Refusal
from common.roles import Role
from common.workdays import plus
from contracts.models import Complaint, Distributor
from contracts.models.complaint import State
from contracts.rules.complaints import Topic
from contracts.services.records import save_record
from dunning.models import IS_OPEN, Case, Handover, Hold, Letter, Request, StepPolicy
from dunning.rules.vocabulary import HoldKind, Status, Step
from dunning.services import arrangements, desk, handover, holds
from dunning.services.complaints import answers, recording

DAYS_TO_GIVE_UP_ON_A_LETTER = 25


class Office:
    def __init__(self, world: World, post: Post, distributors: Distributors) -> None:
        self.world, self.post, self.distributors = world, post, distributors
        self.clerk = staff.member(Role.CREDIT)

    def act(self) -> None:
        self._take_calls()
        if self.world.chance("desk", 40):
            self._clear_the_desk()
        self._hand_over()

    def require_approvals(self) -> None:
        """From now on, the steps that end a contract wait for a person."""
        final = [Step.INTERRUPTION_REQUEST, Step.TERMINATION]
        StepPolicy.objects.filter(step__in=final).update(needs_approval=True)

    def _hand_over(self) -> None:
        today = self.world.today
        if self.world.chance("letters", 50) and Letter.objects.to_post().exists():
            self._pass("letters", partial(handover.hand_over_letters, today, self.clerk), self.post.take)
        waiting = Request.objects.to_hand_over().values("case__contract__point__distributor")
        for distributor in Distributor.objects.filter(pk__in=waiting).order_by("pk"):
            if self.world.chance(distributor.name, 70):
                work = partial(handover.hand_over_requests, distributor, today, self.clerk)
                self._pass(distributor.name, work, self.distributors.take)

    def _pass(self, name: str, hand_over: Callable[[], Handover], take: Callable[[Handover], None]) -> None:
        def work() -> Handover | None:
            with suppress(Refusal):  # checked again as it left, nothing could
                return hand_over()
            return None

        if batch := self.world.attempt("a handover", f"the handover of {name}", work):
            take(batch)

    def _clear_the_desk(self) -> None:
        today, tally = self.world.today, self.world.tally
        if cases := list(Case.objects.filter(IS_OPEN, status=Status.APPROVAL).order_by("pk")):
            tally["approvals"] += desk.approve(cases, today, self.clerk)
        for case in Case.objects.filter(flagged=True).order_by("pk"):
            desk.review(case, "Sentito il distributore", today, self.clerk)
            tally["irregular outcomes reviewed"] += 1
        in_hand = Letter.objects.filter(case__in=Case.objects.filter(IS_OPEN), withdrawn_on=None)
        silent = in_hand.filter(result="", issued_on__lt=plus(today, -DAYS_TO_GIVE_UP_ON_A_LETTER))
        lost = (silent | in_hand.filter(result="returned")).exclude(channel="email")
        for letter in lost.select_related("case").defer("content").order_by("pk"):
            if letter.can_be_replaced:
                desk.replace_letter(letter, "Indirizzo verificato", today, self.clerk)
                tally["letters replaced"] += 1
        for complaint in Complaint.objects.filter(state=State.TO_ANSWER).order_by("pk"):
            # Some are answered late, which earns an indemnity.
            if today >= plus(complaint.received_on, self.world.dice(complaint.number).between("days", 5, 45)):
                answer = answers.Answer("La bolletta è corretta.", Complaint.Outcome.REJECTED)
                answers.write(complaint, answer, today, self.clerk)

    def _take_calls(self) -> None:
        debtors = Case.objects.filter(IS_OPEN).exclude(contract__ends_on__lt=self.world.today).order_by("pk")
        calls = (
            ("holds", 30, self._hold),
            ("complaints", 15, self._complaint),
            ("plans", 15, self._plan),
            ("points protected", 3, self._protect),
        )
        for name, percent_a_year, take in calls:
            if case := self.world.befalls(name, percent_a_year, debtors.all()):
                self.world.tally[name] += take(case)

    def _hold(self, case: Case) -> bool:
        today, dice = self.world.today, self.world.dice(self.world.today, "hold")
        until = plus(today, dice.between("days", 3, 30))
        kind = dice.pick("kind", [HoldKind.PAYMENT_REPORTED, HoldKind.PROMISE, HoldKind.OTHER])
        if kind == HoldKind.PROMISE:
            arrangements.record_promise(case, max(case.debt, 1), until, "Al telefono", today, self.clerk)
        else:
            hold = Hold(
                contract=case.contract, kind=kind, reason="Al telefono", starts_on=today, ends_on=until
            )
            holds.place_hold(hold, today)
        return True

    def _complaint(self, case: Case) -> bool:
        contract = case.contract
        if not (invoice := contract.invoices.order_by("pk").last()):
            return False
        complaint = Complaint(
            customer=contract.customer,
            contract=contract,
            topic=Topic.ANOMALOUS_AMOUNT.value,
            invoice_number=invoice.number,
            facts="La bolletta è molto più alta del solito.",
            author=self.clerk,
        )
        recording.record(complaint, self.world.today)
        return True

    def _plan(self, case: Case) -> bool:
        today = self.world.today
        invoices = list(case.contract.invoices.filter(~in_a_plan(), unpaid__gt=1, due_on__lt=today))
        if invoices:
            terms = {
                "count": 3,
                "first_on": plus(today, 10),
                "months_apart": 1,
                "ground": Plan.Ground.GRANTED,
            }
            arrangements.agree_plan(case, invoices, today, self.clerk, **terms)
        return bool(invoices)

    def _protect(self, case: Case) -> bool:
        point = case.contract.point
        point.disconnectable = False
        save_record(point, self.world.today)
        return True
