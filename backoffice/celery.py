import logging
import os
from typing import Any

from celery import Celery
from celery.signals import setup_logging

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "backoffice.settings")

app = Celery("fornitura")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()


@setup_logging.connect
def keep_our_logging(loglevel: int | None = None, **kwargs: Any) -> None:
    """With a receiver here, Celery adds no handlers of its own, which would quote what a task was given."""
    logging.captureWarnings(True)
    logging.getLogger("celery").setLevel(loglevel or logging.WARNING)
