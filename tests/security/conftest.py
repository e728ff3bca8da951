from datetime import timedelta

import pytest
from django.utils import timezone

from tests.security.people import give_password


@pytest.fixture
def clerk(user_with):
    return give_password(user_with("credit"))


@pytest.fixture
def wait(monkeypatch):
    """Moves the real instant on, for us and for django-axes."""

    def by(**span):
        later = timezone.now() + timedelta(**span)
        for name in ("django.utils.timezone.now", "axes.handlers.proxy.now"):
            monkeypatch.setattr(name, lambda: later)

    return by
