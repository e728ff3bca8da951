"""The distributors, who know only the files that they are handed, and the true state of each meter."""

from collections import Counter
from dataclasses import dataclass, replace
from datetime import date

from benchmarks.simulation.world import Fault, World, expect_same, rows_of
from billing.models import Invoice
from common.workdays import plus
from contracts.models import Contract
from dunning.models import Handover, Outcome, Request
from dunning.services.imports import OutcomesImporter

# What the file says, what the product stores, and what the tally counts.
RESULTS = {
    "potenza_ridotta": ("reduced", "reductions"),
    "sospesa": ("suspended", "suspensions"),
    "non_eseguibile": ("not_feasible", "requests not feasible"),
    "interrotta": ("interrupted", "interruptions"),
    "riattivata": ("reactivated", "reactivations"),
    "cessata": ("ceased", "terminations"),
}
ANSWERS = {
    "sospensione": {"sospesa": 4, "non_eseguibile": 1},
    "interruzione": {"interrotta": 1, "non_eseguibile": 1},
    "cessazione_amministrativa": {"cessata": 1},
    "riattivazione": {"riattivata": 1},
}
PERCENT_LATE, PERCENT_WRONG = 15, 12
DAYS_OF_REDUCTION = 16
# The office's ten days away, a few slow days more, and a late distributor.
MOST_DAYS_CUT_OFF_FOR_NOTHING = 35


@dataclass(frozen=True)
class Job:
    point: str
    result: str
    on: date
    is_wrong: bool  # it cuts too soon after a reduction, and takes no notice of a revocation


class Distributors:
    def __init__(self, world: World) -> None:
        self.world = world
        self.received = Counter[str]()
        self.jobs: dict[str, Job] = {}  # by the request's number
        self.done = Counter[tuple[str, str, date]]()
        self.cut_on: dict[str, date] = {}  # by point, while it is reduced or suspended
        self.cut_for_nothing_on: dict[str, date] = {}

    def take(self, handover: Handover) -> None:
        for row in rows_of(handover.document):
            number, point, service = row["numero_richiesta"], row["pod_pdr"], row["prestazione"]
            self.received[number] += 1
            if service in ("revoca", "riattivazione"):
                self._call_off(point)
            if service == "revoca":
                self.world.tally["revocations"] += 1
                continue
            dice = self.world.dice(point, self.world.today, service)
            result = dice.weighted("result", ANSWERS[service])
            if result == "sospesa" and row["riduzione_potenza"] == "sì":
                result = "potenza_ridotta"
            is_late = dice.chance("late", PERCENT_LATE)
            self.world.tally["distributors late"] += is_late
            on = plus(self.world.today, dice.between("days", *((8, 15) if is_late else (1, 4))))
            self.jobs[number] = Job(point, result, on, dice.chance("wrong", PERCENT_WRONG))

    def _call_off(self, point: str) -> None:
        for number, job in list(self.jobs.items()):
            goes_on = job.is_wrong and job.result in ("potenza_ridotta", "sospesa")
            if job.point == point and job.result != "riattivata" and not goes_on:
                del self.jobs[number]

    def act(self) -> None:
        today, rows = self.world.today, []
        for number, job in list(self.jobs.items()):
            # One visit a day to a point, or the file could not say which came first.
            if job.on > today or job.point in (row[0] for row in rows):
                continue
            del self.jobs[number]
            if not self._is_ours(job.point):
                continue
            if job.result == "potenza_ridotta":
                wait = 5 if job.is_wrong else DAYS_OF_REDUCTION
                self.jobs[number] = replace(job, result="sospesa", on=plus(today, wait))
            if job.result in ("potenza_ridotta", "sospesa"):
                self.cut_on.setdefault(job.point, today)
            elif job.result != "non_eseguibile":
                self.cut_on.pop(job.point, None)
            stored_as, counted_as = RESULTS[job.result]
            self.done[job.point, stored_as, today] += 1
            self.world.tally[counted_as] += 1
            rows.append((job.point, today, job.result))
        self.world.upload(OutcomesImporter, ("pod_pdr", "data", "esito"), rows)

    def _is_ours(self, point: str) -> bool:
        return Contract.objects.filter(point__code=point).exclude(ends_on__lt=self.world.today).exists()

    def check(self) -> None:
        left = Request.objects.exclude(handover=None).values_list("number", flat=True)
        expect_same("Requests", self.received, Counter(left))
        outcomes = Outcome.objects.values_list("case__contract__point__code", "result", "happened_on")
        expect_same("Outcomes", self.done, Counter(outcomes))

    def check_meters(self) -> None:
        """Whatever the cases say, nobody who owes nothing stays cut off."""
        today = self.world.today
        holders = Contract.objects.filter(point__code__in=self.cut_on, starts_on__lte=today)
        owing = Invoice.objects.filter(unpaid__gt=0, due_on__lt=today).values("contract")
        clear = holders.exclude(ends_on__lt=today).exclude(pk__in=owing).values_list("point__code", flat=True)
        self.cut_for_nothing_on = {point: self.cut_for_nothing_on.get(point, today) for point in clear}
        for point, since in self.cut_for_nothing_on.items():
            if (today - since).days > MOST_DAYS_CUT_OFF_FOR_NOTHING:
                raise Fault(f"{point} is still cut off, though its holder has owed nothing since {since}.")
