"""A small portfolio to which random things happen, all through the real services."""

from collections import Counter
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal
from random import Random

from benchmarks.simulation.days import diary
from billing.models import Payment
from common.errors import Refusal
from common.models import ClosingDay
from contracts.models import Distributor, GeneralTerms
from dunning import lawfulness
from dunning.models import Case, Hold, Letter, Outcome, Parked, Request, StepPolicy
from dunning.rules.outlook import outlook
from dunning.rules.vocabulary import ENFORCING, HoldKind, Result
from dunning.services import desk, handover, wording
from dunning.services.letters import deliveries
from dunning.services.timeline import runs
from dunning.services.timeline.gather import gather
from tests.story import Story, dunning_rows

POINTS = [
    {},
    {"gas": True},
    {"reducible": False},
    {},
    {"voltage": "MT", "reducible": False},
    {"gas": True},
    {"disconnectable": False},
]
# What a distributor may answer at each stage, the likelier more often.
ANSWERS = {
    "suspension_requested": ["suspended", "not_feasible"],
    "reduced": ["suspended", "suspended", "not_feasible"],
    "interruption_requested": ["interrupted", "not_feasible", "not_feasible"],
    "termination_requested": ["ceased"],
    "reactivation_requested": ["reactivated"],
}


class World:
    def __init__(self, seed, clerk, contracts):
        self.random = Random(seed)
        self.clerk = clerk
        self.today = date(2026, 1, 1) + timedelta(self.random.randrange(730))
        self.seen = Counter()
        self.stories = []
        for n in range(contracts):
            self.stories.append(self.new_story(POINTS[n % len(POINTS)]))

    def chance(self, probability):
        return self.random.random() < probability

    def pick(self, options):
        options = list(options)
        return self.random.choice(options) if options else None

    def ago(self, most):
        return self.today - timedelta(self.random.randint(0, most))

    def new_story(self, point):
        shares = self.stories and self.chance(0.2)
        story = Story(
            self.today,
            terms=self.pick(["standard", "extended"]),
            deposit=self.pick([0, 0, 0, 60]),
            email=self.pick(["", "casa@example.org"]),
            pec=self.pick(["", "casa@pec.example.org"]),
            customer=self.stories[-1].contract.customer if shares else None,
            **point,
        )
        # A quiet customer reaches the late stages, and a restless one tries the ways out of each.
        story.unrest = self.pick([0.01, 0.04, 0.12])
        self.bill(story)
        return story

    def live(self, days):
        for _ in range(days):
            self.today += timedelta(1)
            self.others_act()
            if self.chance(0.85):
                self.run()
            for story in self.stories:
                if self.chance(story.unrest):
                    self.happen(self.pick(self.SURPRISES), story)
            self.office_acts()
        self.run()
        self.judge(self.stories)

    def run(self):
        runs.run_here(self.today)
        parked = list(Parked.objects.values_list("reason", flat=True))
        assert not parked, parked
        if self.chance(0.05):
            before = dunning_rows()
            assert not runs.run_here(self.today)
            assert dunning_rows() == before
        if self.chance(0.1):
            self.judge(self.stories)
            for file in gather(Case.objects.all()):
                coming = [each.on for each in outlook(file.facts, self.today)]
                assert coming == sorted(coming)
                assert all(wording.sentences(file.case.reasons))

    def judge(self, stories):
        found = lawfulness.breaches([story.contract.pk for story in stories], self.today)
        assert not found, f"{found}\n{diary(found[0].contract_id)}"

    def happen(self, action, story, *arguments):
        with suppress(Refusal):
            if action(self, story.on(self.today), *arguments):
                self.judge([story])

    def others_act(self):
        by_contract = {story.contract.pk: story for story in self.stories}
        awaited = Letter.objects.filter(result="").exclude(kind="reminder").select_related("case")
        for letter in awaited.order_by("pk"):
            if self.chance(0.5 if letter.channel == "pec" else 0.2):
                self.happen(World.deliver, by_contract[letter.case.contract_id], letter)
        for case in Case.objects.order_by("pk"):
            story = by_contract[case.contract_id]
            self.seen[case.state] += 1
            if case.state in ANSWERS and self.chance(0.06 if case.state == "reduced" else 0.2):
                self.happen(World.answer, story, case)
            elif case.state in ENFORCING and self.chance(0.03):
                self.happen(self.pick([World.protect, World.change_records, World.pay, World.hold]), story)
            elif case.status == "attention" and self.chance(0.3):
                self.happen(World.replace_letter, story)
            elif case.state == "closed" and self.chance(0.01):
                self.happen(World.bill, story)

    def office_acts(self):
        with suppress(Refusal):
            if self.chance(0.1):
                handover.hand_over_letters(self.today)
        waiting = Request.objects.to_hand_over().values("case__contract__point__distributor")
        for distributor in Distributor.objects.filter(pk__in=waiting).order_by("pk"):
            with suppress(Refusal):
                if self.chance(0.5):
                    handover.hand_over_requests(distributor, self.today)
        if self.chance(0.4) and (cases := list(Case.objects.filter(status="approval"))):
            self.seen["approved"] += desk.approve(cases, self.today, self.clerk)
        if self.chance(0.04):
            policy = self.pick(StepPolicy.objects.all())
            policy.needs_approval = not policy.needs_approval
            policy.save()
        if self.chance(0.03):
            ClosingDay.objects.get_or_create(day=self.ago(30) + timedelta(20), defaults={"name": "Patrono"})
        if self.chance(0.02):
            terms = self.pick(GeneralTerms.objects.all())
            terms.grace_days = self.pick([0, 5, 12])
            terms.smallest_debt = self.pick([10, 25])
            terms.wait_days_reducible = self.pick([25, 30])
            terms.save()

    # Each of these returns true when the case must be in order at once, with no run.

    def deliver(self, story, letter, correction=""):
        results = ["delivered"] * 6 + ["returned"] + ["held_at_office"] * 2 * (letter.channel != "pec")
        posted_on, result_on = sorted(max(self.ago(days), letter.issued_on) for days in (6, 2))
        report = deliveries.Report(self.pick([posted_on, posted_on, None]), self.pick(results), result_on)
        deliveries.record_delivery(letter, report, self.today, correction=correction)
        return bool(correction)

    def correct_delivery(self, story):
        letter = self.pick(story.letters().exclude(result=""))
        return letter and self.deliver(story, letter, self.pick(["", "errore", "errore"]))

    def replace_letter(self, story):
        if letter := self.pick(story.letters().filter(result__in=["", "returned"], withdrawn_on=None)):
            desk.replace_letter(letter, "nuovo indirizzo", self.today, self.clerk)

    def answer(self, story, case):
        reduces = case.state == "suspension_requested" and story.contract.point.reducible and self.chance(0.7)
        story.outcome("reduced" if reduces else self.pick(ANSWERS[case.state]), max(self.ago(3), case.since))
        return True

    def stray_outcome(self, story):
        results = [*Result, *["reduced", "suspended", "reactivated"] * 2]
        story.outcome(self.pick(results), self.ago(self.pick([0, 3, 20])))
        return True

    def bill(self, story):
        parts = self.pick([{}, {}, {"tv_licence": 9}, {"tv_licence": 18, "extras": 5}])
        story.bill(self.pick([25, 70, 100, 100, 400]), due=self.ago(20) + timedelta(5), **parts)

    def pay(self, story):
        if invoice := self.pick(story.contract.invoices.filter(unpaid__gt=0).order_by("pk")):
            amounts = [invoice.unpaid, invoice.unpaid_supply, invoice.unpaid - 5, invoice.unpaid // 2, 7]
            story.pay(max(self.pick(amounts), Decimal(1)), self.pick([invoice, invoice, None]))
        return invoice

    def pay_everything(self, story):
        for invoice in story.contract.invoices.filter(unpaid__gt=0).order_by("pk"):
            story.pay(invoice.unpaid, invoice)

    def reverse(self, story):
        if payment := self.pick(Payment.objects.filter(customer=story.contract.customer).order_by("pk")):
            story.reverse(payment)
        return payment

    def hold(self, story):
        invoice = self.pick(story.contract.invoices.order_by("pk"))
        scopes = [{"contract": story.contract}, {"customer": story.contract.customer}, {"invoice": invoice}]
        kind = self.pick(HoldKind)
        starts_on = self.today + timedelta(self.pick([0, 0, 0, -4, 3]))
        until = None if kind == "complaint" else self.today + timedelta(self.random.randint(3, 20))
        return story.hold(kind, until, since=starts_on, **self.pick(scopes))

    def lift(self, story):
        for hold in Hold.objects.not_over(self.today).filter(customer=story.contract.customer).order_by("pk"):
            story.lift(hold)

    def protect(self, story):
        story.change(story.contract.point, disconnectable=False)
        return True

    def change_records(self, story):
        contract, point = story.contract, story.contract.point
        changes = [
            (point, {"disconnectable": not point.disconnectable}),
            (point, {"reducible": point.voltage == "BT" and not point.reducible}),
            (contract, {"deposit": self.pick([0, 60, 500])}),
            (contract.customer, {"pec": self.pick(["", "nuova@pec.example.org"])}),
        ]
        if not Outcome.objects.filter(case__contract=contract, result__in=["ceased", "interrupted"]).exists():
            changes.append((contract, {"ends_on": None if contract.ends_on else self.ago(9) + timedelta(5)}))
        record, values = self.pick(changes)
        story.change(record, **values)
        return True

    SURPRISES = (
        *[bill, pay, hold, lift, change_records] * 2,
        *[pay_everything, reverse, correct_delivery, replace_letter, stray_outcome],
    )
