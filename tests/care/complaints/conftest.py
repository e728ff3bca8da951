import pytest

from tests.care.complaints.story import Complaining


@pytest.fixture
def story(db):
    return Complaining()
