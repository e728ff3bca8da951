"""The start of the daily run, when it dies and when it comes twice."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from django.conf import settings
from django.db import connection

from dunning import tasks
from dunning.models import Run
from dunning.services.timeline import runs
from tests.story import Story

pytestmark = pytest.mark.django_db


@pytest.fixture
def story(set_today):
    story = Story()
    story.bill()
    set_today(story.today)
    return story


def start_in_another_worker():
    def start():
        try:
            tasks.start_daily_run()
        finally:
            connection.close()

    with ThreadPoolExecutor(1) as worker:
        worker.submit(start).result()


def test_the_start_is_tried_every_five_minutes_from_six_until_ten_at_night():
    schedule = settings.CELERY_BEAT_SCHEDULE["dunning-run"]["schedule"]
    assert (schedule.hour, schedule.minute) == (set(range(6, 22)), set(range(0, 60, 5)))


def test_a_start_that_failed_is_made_again_by_another_worker(committing_db, story, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(runs, "review_promises", lambda today: 1 / 0)
        tasks.start_daily_run()
    assert not Run.objects.exists()

    start_in_another_worker()
    assert (Run.objects.count(), story.letters().count()) == (1, 1)


def test_a_start_that_comes_while_the_run_is_being_planned_does_nothing(committing_db, story, monkeypatch):
    planned = []

    def meanwhile(today):
        planned.append(today)
        if len(planned) == 1:
            start_in_another_worker()

    monkeypatch.setattr(runs, "review_promises", meanwhile)
    tasks.start_daily_run()
    assert (len(planned), Run.objects.count(), story.letters().count()) == (1, 1, 1)
