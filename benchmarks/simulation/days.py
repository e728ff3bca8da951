"""The passing of days, and what is checked at the end of each."""

import logging
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date
from unittest.mock import patch

from django.db import transaction
from django.db.models import Exists, OuterRef

from backoffice.demo import prices
from benchmarks.simulation import crashes
from benchmarks.simulation.bank import Bank
from benchmarks.simulation.billers import Billers
from benchmarks.simulation.distributors import RESULTS, Distributors
from benchmarks.simulation.office import Office
from benchmarks.simulation.people import People
from benchmarks.simulation.post import FATES, Post
from benchmarks.simulation.world import FIRST_DAY, PERCENT_CRASHING, Fault, World, expect_same
from billing.models import Invoice, Payment
from common import clock
from common.models.fields import money_sum
from common.workdays import Calendar, plus
from contracts.models import Contract
from contracts.services import bundled
from dunning import lawfulness, tasks
from dunning.models import Case, Chunk, Event, Letter, Outcome, Parked, Request
from dunning.services import audit

# A simulation in which one of these never happened proves nothing about it, and fails.
MUST_HAPPEN = (
    *("bills", "bills matched to the meter", "credit notes", "invoices imported", "files imported twice"),
    *("transfers", "transfers of a part", "transfers placed by hand", "transfers returned"),
    *("notices", *FATES.values(), "letters replaced"),
    *("requests", "revocations", *(name for _stored, name in RESULTS.values())),
    *("distributors late", "irregular outcomes reviewed"),
    *("approvals", "holds", "complaints", "plans", "points protected"),
    *("new customers", "customers who left", "volture"),
    *(f"crashes in {kind}" for kind in PERCENT_CRASHING),
    *("days with no run", "days checked", "audits"),
)
DAYS_BETWEEN_AUDITS = 30
# Once in each such period the whole office is down for ten days.
DAYS_BETWEEN_OUTAGES, DAYS_OF_AN_OUTAGE = 240, 10
PERCENT_WITH_NO_RUN = 10
# So that a small portfolio has several chunks, and a crash can fall between two.
CHUNK = 25
# These say that something is still to be done, which a crash may put off until the next run.
UNDONE = (lawfulness.Code.NOT_REVOKED, lawfulness.Code.LEFT_CUT_OFF)


class Failure(Exception):
    """It names the seed and the day."""


class Simulation:
    def __init__(self, seed: int, days: int, customers: int) -> None:
        self.world = world = World(seed, days, customers)
        self.people, self.billers = People(world), Billers(world)
        self.post, self.distributors = Post(world), Distributors(world)
        self.bank = Bank(world, self.people, self.distributors)
        self.office = Office(world, self.post, self.distributors)

    def play(self, on_audit: Callable[[date], None] = lambda day: None) -> Counter[str]:
        """On an empty sandbox. Returns how often each thing happened."""
        world = self.world
        with self.watching():
            self._open()
            for number in range(world.days):
                self._live(number)
                self.check_the_day()
                if (world.days - 1 - number) % DAYS_BETWEEN_AUDITS == 0:
                    self.check_the_books(documents=number == world.days - 1)
                    on_audit(world.today)
        world.tally["notices"] = Letter.objects.filter(kind=Letter.Kind.NOTICE).count()
        world.tally["requests"] = self.distributors.received.total()
        return world.tally

    @contextmanager
    def watching(self) -> Iterator[None]:
        with (
            patch("dunning.services.timeline.runs.CHUNK", CHUNK),
            patch("billing.services.bills.runs.CHUNK", CHUNK),
            patch.object(logging.root, "handlers", [alarm := Alarm()]),
        ):
            self.alarm = alarm
            try:
                yield
            except Exception as error:
                world, number = self.world, (self.world.today - FIRST_DAY).days + 1
                raise Failure(f"Seed {world.seed}, day {number} ({world.today}): {error}") from error

    @transaction.atomic
    def _open(self) -> None:
        clock.move_to(FIRST_DAY)
        bundled.load_fictitious_seller()
        prices.invent()
        self.people.sign_up(self.world.customers)
        self.billers.bring_forward()

    def _live(self, number: int) -> None:
        world = self.world
        world.today = plus(FIRST_DAY, number)
        clock.move_to(world.today)
        if number == world.days // 2:
            self.office.require_approvals()
        period, day = divmod(number, DAYS_BETWEEN_OUTAGES)
        down_from = world.dice(period).between("outage", 90, DAYS_BETWEEN_OUTAGES - DAYS_OF_AN_OUTAGE)
        is_down = 0 <= day - down_from < DAYS_OF_AN_OUTAGE
        if is_down or world.chance("no run", PERCENT_WITH_NO_RUN):
            world.tally["days with no run"] += 1
        else:
            world.attempt("a run", "the run", _run, resumes=world.chance("back up the same day", 70))
        if not is_down and Calendar().is_working(world.today):
            for actor in (self.distributors, self.post, self.bank, self.billers, self.people, self.office):
                actor.act()

    def check_the_day(self) -> None:
        if self.alarm.unexpected:
            raise Fault(f"An error was logged: {self.alarm.unexpected[0]}")
        parked = dict(Parked.objects.values_list("customer", "reason"))
        if others := [reason for reason in parked.values() if not reason.startswith(crashes.Bug.__name__)]:
            raise Fault(f"A customer is parked: {others[0]}")
        # With neither a request nor an outcome there is nothing to judge.
        judged = Case.objects.filter(
            Exists(Request.objects.filter(case=OuterRef("pk")))
            | Exists(Outcome.objects.filter(case=OuterRef("pk")))
        )
        customers = dict(judged.values_list("contract", "contract__customer"))
        for breach in lawfulness.breaches(customers, self.world.today):
            if not (breach.code in UNDONE and customers[breach.contract_id] in parked):
                point = Contract.objects.get(pk=breach.contract_id).point
                raise Fault(f"{point.code}, {breach.code}: {breach.message}\n{diary(breach.contract_id)}")
        self.distributors.check_meters()
        self.world.tally["days checked"] += 1

    def check_the_books(self, *, documents: bool) -> None:
        if findings := audit.run(self.world.today, documents=documents).findings:
            raise Fault(f"The audit found: {findings}")
        for actor in (self.billers, self.bank, self.post, self.distributors):
            actor.check()
        self._check_balances()
        self.world.tally["audits"] += 1

    def _check_balances(self) -> None:
        """What each customer owes is what they were billed, less what they sent."""
        ours: Counter = Counter()
        for customer, amount in (*self.billers.imported.values(), *self.billers.issued.values()):
            ours[customer] += amount
        ours.subtract(self.bank.paid())
        unpaid = Invoice.objects.values_list("contract__customer__code").annotate(sum=money_sum("unpaid"))
        credit = Payment.objects.values_list("customer__code").annotate(sum=money_sum("unallocated"))
        stored = Counter(dict(unpaid))
        stored.subtract(dict(credit))
        expect_same("Balances", ours, stored)


def _run() -> None:
    """What the scheduler and a worker do by themselves, on any morning and after any crash."""
    for chunk_id in Chunk.objects.filter(finished_at=None).order_by("pk").values_list("pk", flat=True):
        tasks.run_chunk(chunk_id)
    tasks.start_daily_run()


class Alarm(logging.Handler):
    """The product logs some errors and carries on. Only those that we threw at it are expected."""

    def __init__(self) -> None:
        super().__init__(logging.ERROR)
        self.unexpected: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        if not (record.exc_info and isinstance(record.exc_info[1], crashes.KINDS)):
            self.unexpected.append(self.format(record))


def diary(contract_id: int) -> str:
    events = Event.objects.filter(case__contract=contract_id).order_by("pk")
    columns = ("letter__kind", "delivery__result", "request__kind", "outcome__result", "hold__kind")
    rows = events.values_list("happened_on", "kind", *columns)
    return "\n".join(" ".join(str(cell) for cell in row if cell) for row in rows)


def never_happened(tally: Counter[str]) -> list[str]:
    return [kind for kind in MUST_HAPPEN if not tally[kind]]
