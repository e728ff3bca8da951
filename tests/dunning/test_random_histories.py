"""For a longer hunt: FORNITURA_TEST_SEEDS=100-140 pytest tests/dunning/test_random_histories.py"""

import os

import pytest

from dunning.models import Outcome, Request
from dunning.rules.vocabulary import Stage
from tests.dunning.world import World

FIRST, _, LAST = os.environ.get("FORNITURA_TEST_SEEDS", "").partition("-")


@pytest.mark.slow
def test_random_histories_reach_every_stage_and_break_no_rule(user_with):
    world = World(1, user_with("credit"), contracts=56)
    world.live(days=150)

    assert {stage.value for stage in Stage} | {"approved"} <= set(+world.seen)
    handed_over = Request.objects.exclude(handover=None)
    assert set(handed_over.values_list("kind", flat=True)) == set(Request.Kind.values)
    assert Outcome.objects.exclude(irregularities=[]).exists()


if FIRST:

    @pytest.mark.parametrize("seed", range(int(FIRST), int(LAST or FIRST) + 1))
    def test_more_random_histories_break_no_rule(user_with, seed):
        world = World(seed, user_with("credit"), contracts=28)
        world.live(days=220)

        assert Request.objects.exists()
