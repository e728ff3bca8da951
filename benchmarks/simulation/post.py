"""The post, which knows the registered letters only from the files that it is handed, and the mail."""

from collections import Counter
from datetime import date

from benchmarks.simulation.world import World, expect_same, rows_of
from common.mail import outbox
from common.models import Message
from common.workdays import plus
from contracts.services import care_letters
from dunning.models import Handover, Letter
from dunning.services.imports import DeliveriesImporter

COLUMNS = ("numero_comunicazione", "data_invio", "data_esito", "esito")
FATES = {
    "consegnata": "letters delivered",
    "giacenza": "letters held at the post office",
    "non_recapitata": "letters returned",
    "": "letters never heard of",
}
BY_POST = {"consegnata": 70, "giacenza": 16, "non_recapitata": 8, "": 6}
BY_PEC = {"consegnata": 88, "non_recapitata": 8, "": 4}
PERCENT_OF_DAYS_WITH_A_REPORT = 50


class Post:
    def __init__(self, world: World) -> None:
        self.world = world
        self.received = Counter[str]()
        self.on_the_way: dict[str, tuple[date, date | None, str]] = {}
        self.reported: dict[str, tuple[date, date | None]] = {}

    def take(self, handover: Handover) -> None:
        for row in rows_of(handover.document):
            self.received[row["numero_comunicazione"]] += 1
            self._carry(row["numero_comunicazione"], BY_POST, 2, 8)

    def act(self) -> None:
        today = self.world.today
        for letter in care_letters.to_post().order_by("pk"):
            care_letters.mark_as_posted(letter, today)
        for message in Message.objects.filter(state=Message.State.WAITING, letter=None).order_by("pk"):
            outbox.mark_as_sent(message, today)
        if not self.world.chance("post", PERCENT_OF_DAYS_WITH_A_REPORT):
            return
        unsent = Letter.objects.filter(message__state=Message.State.WAITING)
        for number, channel in unsent.order_by("pk").values_list("number", "channel"):
            if channel == "pec":
                self._carry(number, BY_PEC, 0, 0)
            else:
                self.on_the_way[number] = today, None, ""
        rows = [(number, *news) for number, news in self.on_the_way.items() if (news[1] or today) <= today]
        self.world.upload(DeliveriesImporter, COLUMNS, rows)
        for number, posted_on, result_on, _fate in rows:
            del self.on_the_way[number]
            self.reported[number] = posted_on, result_on

    def check(self) -> None:
        left = Letter.objects.exclude(handover=None).values_list("number", flat=True)
        expect_same("Registered letters", self.received, Counter(left))
        sent = Letter.objects.exclude(posted_on=None).values_list("number", "posted_on", "result_on")
        expect_same("Deliveries", self.reported, {row[0]: row[1:] for row in sent})

    def _carry(self, number: str, fates: dict[str, int], *days: int) -> None:
        dice, today = self.world.dice(number), self.world.today
        fate = dice.weighted("fate", fates)
        self.on_the_way[number] = today, plus(today, dice.between("days", *days)) if fate else None, fate
        self.world.tally[FATES[fate]] += 1
