import pytest

from contracts.services import bundled


@pytest.fixture
def manager(user_with):
    bundled.load_fictitious_seller()
    return user_with("manager")
