import pytest

from tests.ops.office import Bucket


@pytest.fixture(autouse=True)
def bucket(settings):
    settings.STORAGES = {**settings.STORAGES, "default": {"BACKEND": "tests.ops.office.Bucket"}}
    Bucket.files.clear()
    return Bucket.files
