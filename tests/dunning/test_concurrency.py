"""Threads, each with a database connection of its own."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from threading import Barrier, BrokenBarrierError

import pytest
from django.db import connection, transaction

from common.errors import Refusal
from dunning.models import Case, Event, Handover, Letter, Parked, Request
from dunning.services.timeline import advance, runs
from dunning.services.timeline.writes import Writes
from tests.story import Story

pytestmark = pytest.mark.usefixtures("committing_db")


def together(*actions):
    start = Barrier(len(actions))

    def act(action):
        try:
            start.wait()
            return action()
        finally:
            connection.close()

    with ThreadPoolExecutor(len(actions)) as pool:
        return list(pool.map(act, actions))


def meeting_after(function, patience):
    """Threads wait for each other after the call, which only a lock can keep them from doing."""
    meeting = Barrier(2)

    def call(*arguments):
        result = function(*arguments)
        with suppress(BrokenBarrierError):
            meeting.wait(patience)
        return result

    return call


@pytest.fixture
def race(monkeypatch):
    """Both sides read before either writes, unless the lock stops them."""
    return lambda: monkeypatch.setattr(advance, "files_of", meeting_after(advance.files_of, 0.5))


def test_two_runs_at_once_issue_each_notice_and_each_request_once(race):
    stories = [Story() for _ in range(4)]
    for story in stories:
        story.bill()
    race()
    together(stories[0].run, stories[1].run)
    assert (Case.objects.count(), Letter.objects.count()) == (4, 4)

    for story in stories:
        story.deliver().on("2026-03-02")
    race()
    together(stories[0].run, stories[1].run)
    assert Request.objects.count() == Event.objects.filter(kind="request_issued").count() == 4
    assert not Parked.objects.exists()


def test_a_chunk_delivered_to_two_workers_is_done_once(race):
    story = Story()
    story.bill()
    chunk = runs.plan_run(story.today).chunks.get()
    race()
    steps = together(*[lambda: runs.run_chunk(chunk.pk, story.today)] * 2)
    assert sorted(each.total() for each in steps) == [0, 1]


def test_a_payment_that_races_the_run_leaves_no_request_standing(race):
    story = Story().notified().on("2026-03-02")
    race()
    together(story.run, lambda: story.pay("100"))
    assert (story.case.state, story.request_rows.filter(state="open").count()) == ("closed", 0)
    assert story.breaches == []


def test_two_people_hand_a_request_over_once(race):
    story = Story().notified().on("2026-03-02").run()

    def hand_over():
        with suppress(Refusal):
            story.hand_over()

    race()
    together(hand_over, hand_over)
    assert Handover.objects.count() == 1


def test_chunks_that_number_letters_and_requests_in_opposite_orders_do_not_deadlock(monkeypatch):
    request_first, letter_first = Story().notified(), Story().notified()
    request_first.bill(due="2026-02-20")
    letter_first.bill(due="2026-02-10")
    monkeypatch.setattr(Writes, "save", meeting_after(Writes.save, 0.5))
    today = request_first.on("2026-03-02").today

    def letter_then_request():
        with transaction.atomic():
            advance.advance([letter_first.contract.customer_id], today.replace(month=2, day=20))
            advance.advance([letter_first.contract.customer_id], today)

    together(lambda: advance.advance([request_first.contract.customer_id], today), letter_then_request)
    assert (Request.objects.count(), Letter.objects.count()) == (2, 4)
