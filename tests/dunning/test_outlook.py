import pytest

from dunning.rules.outlook import outlook
from dunning.services.timeline.gather import case_file
from tests.story import Story

pytestmark = pytest.mark.django_db


def coming(story):
    steps = outlook(case_file(story.case).facts, story.today)
    return [(each.step, str(each.on), each.is_estimate) for each in steps]


def test_the_outlook_runs_to_the_end_and_says_which_dates_are_estimates(story):
    assert coming(story.notified()) == [
        ("suspension_request", "2026-03-02", False),
        ("reduction", "2026-03-04", True),
        ("suspension", "2026-03-23", True),
        ("termination", "2026-04-23", True),
        ("cessation", "2026-04-27", True),
    ]


def test_the_outlook_of_a_pending_request_runs_to_the_end_too():
    steps = [step for step, _, _ in coming(Story(gas=True).requested())]
    assert steps == ["suspension", "termination", "cessation"]


def test_the_outlook_allows_four_working_days_for_the_post(story):
    story.bill()
    assert coming(story.run())[:2] == [
        ("notification", "2026-02-06", True),
        ("suspension_request", "2026-03-04", True),
    ]


def test_the_outlook_of_a_protected_point_has_no_suspension():
    steps = [step for step, _, _ in coming(Story(disconnectable=False).notified())]
    assert steps == ["termination", "cessation"]


def test_the_outlook_stops_at_a_ban():
    assert coming(Story(deposit=100).notified()) == []
