import gc
from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from billing.models import Item
from common.db import bulk
from dunning import tasks
from dunning.models import Letter, Parked, Request, Run
from dunning.services.letters import drafting, rendering
from dunning.services.timeline import runs
from tests.story import Story, day, dunning_rows

pytestmark = pytest.mark.django_db


def overdue(count):
    stories = [Story(pec="a@pec.example.org" * (n % 2)) for n in range(count)]
    for story in stories:
        story.bill()
    return stories


def queries_of_a_run(today):
    with CaptureQueriesContext(connection) as queries:
        runs.run_here(day(today))
    return [query["sql"] for query in queries]


@pytest.mark.parametrize("today", ["2026-02-02", "2026-03-02"])
def test_running_a_day_twice_changes_nothing(story, today):
    story.notified().on(today).run()
    before = dunning_rows()
    assert not runs.run_here(story.today)
    assert dunning_rows() == before


def test_a_run_for_an_earlier_day_undoes_nothing(story):
    story.requested()
    before = dunning_rows()
    story.on("2026-02-20").run()
    assert dunning_rows() == before


def test_after_a_long_outage_the_run_catches_up_one_step(story):
    story.notified().on("2026-12-01").run()
    assert (story.requests, story.case.state) == ([("suspension", "2026-12-01")], "suspension_requested")


def test_beat_starts_one_run_a_day(story, set_today):
    story.bill()
    set_today(story.today)
    tasks.start_daily_run()
    tasks.start_daily_run()
    assert (Run.objects.count(), story.letters().count()) == (1, 1)


def test_a_chunk_that_waited_overnight_does_not_backdate_its_letters(story, set_today):
    story.bill()
    chunk = runs.plan_run(story.today).chunks.get()
    set_today(story.today + timedelta(1))
    tasks.run_chunk(chunk.pk)
    assert story.letters().get().issued_on == day("2026-02-03")


def test_one_bad_customer_is_parked_while_the_rest_go_on_and_is_tried_again(monkeypatch):
    bad, notice = overdue(5)[2], drafting.notice

    def failing(file, today):
        if file.case.contract == bad.contract:
            raise ValueError("bad data")
        return notice(file, today)

    with monkeypatch.context() as patch:
        patch.setattr(drafting, "notice", failing)
        bad.run()
    assert (Parked.objects.get().customer, Letter.objects.count()) == (bad.contract.customer, 4)
    bad.run()
    assert not Parked.objects.exists()
    assert sorted(letter.number[-1] for letter in Letter.objects.all()) == list("12345")


def test_rows_written_in_bulk_each_reach_their_own_case(monkeypatch):
    monkeypatch.setattr(bulk, "HANDFUL", 0)
    stories = overdue(3)
    runs.run_here(day("2026-02-02"))

    for story, channel in zip(stories, ["registered", "pec", "registered"], strict=True):
        case, letter = story.case, story.letters().get()
        assert (case.state, case.next_step, letter.channel) == ("notice_issued", "notification", channel)
        assert list(case.events.values_list("kind", "letter")) == [
            ("opened", None),
            ("letter_issued", letter.pk),
        ]
        assert letter.lines.get().invoice.contract == story.contract
        assert Item.objects.get(contract=story.contract, kind="notice_fee").about == letter.number
        assert bool(letter.message) == (channel == "pec")


def test_the_garbage_collector_is_back_on_after_a_step_fails(story, monkeypatch):
    monkeypatch.setattr(drafting, "notice", None)
    story.bill()
    runs.run_here(story.today)
    assert Parked.objects.exists() and gc.isenabled()


@pytest.mark.parametrize("cases", [2, bulk.HANDFUL // 2])
def test_the_query_count_does_not_grow_with_the_cases(cases):
    stories = overdue(cases)
    notices_day = len(queries_of_a_run("2026-02-02"))
    for story in stories:
        story.deliver()
    requests_day = len(queries_of_a_run("2026-03-02"))

    assert Request.objects.count() == cases
    assert (notices_day, requests_day) == (85, 80)


def test_many_letters_go_to_the_renderer_in_batches(monkeypatch):
    woken = {}
    monkeypatch.setattr(rendering, "SWEEP_SIZE", 2)
    monkeypatch.setattr(rendering, "LETTERS_A_TASK", 2)
    monkeypatch.setattr(rendering.jobs, "wake", lambda task, *each: woken.setdefault(task, []).extend(each))
    monkeypatch.setattr(rendering, "as_pdf", lambda letter: b"%PDF")
    overdue(3)[0].run()

    batches = woken["dunning.tasks.render_letters"]
    assert [len(batch) for batch in batches] == [2, 1]
    for batch in batches:
        tasks.render_letters(batch)
    assert not rendering.unrendered().exists()
