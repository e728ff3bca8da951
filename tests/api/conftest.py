import pytest

from tests.api.caller import Caller


@pytest.fixture
def api(user_with, set_today):
    """`api("credit").post("payments", …)`, on 2 February 2026 unless a test moves the day."""
    set_today("2026-02-02")
    return lambda role="credit": Caller(user_with(role))
