import gc
import os
from datetime import date
from pathlib import Path

import pytest
from django.contrib.auth.models import Group
from django.utils import translation
from hypothesis import settings as hypothesis_settings

from common.db import guards
from common.models import User

hypothesis_settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
hypothesis_settings.load_profile("seeded")


def pytest_collection_finish():
    """Looking through Django and every test for garbage, again and again, costs a tenth of the run."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(autouse=True)
def english(settings):
    """Tests read the source strings. Those that check the Italian ask for it."""
    settings.LANGUAGE_CODE = "en"
    with translation.override("en"):
        yield


@pytest.fixture
def committing_db(transactional_db):
    """For threads and other processes. Emptying the tables afterwards is what the guards forbid."""
    yield
    guards.remove()


@pytest.fixture
def set_today(settings):
    def pin(day):
        settings.FORNITURA_TODAY = date.fromisoformat(str(day))

    return pin


@pytest.fixture
def user_with(db):
    def user(role):
        person, _ = User.objects.get_or_create(username=role, defaults={"is_staff": True})
        person.groups.set([Group.objects.get(name=role)])
        return person

    return user


@pytest.fixture
def as_role(client, user_with):
    def log_in(role):
        client.force_login(user_with(role))
        return client

    return log_in


@pytest.fixture(scope="session")
def shared():
    """Other people's sample files and schemas, which are kept outside the project."""
    folder = Path(os.environ.get("FORNITURA_OUTSIDE_FILES") or Path(__file__).parents[2] / "shared" / "data")
    if not folder.is_dir():
        pytest.skip("The outside sample files are not here. FORNITURA_OUTSIDE_FILES names their folder.")
    return folder
