"""A page and a task that fail while they work on a named customer. This is also their URLconf."""

import logging
import smtplib
import warnings

from celery import shared_task
from django.db import IntegrityError, transaction
from django.urls import include, path

from common.models import User

NAME, TAX_CODE, EMAIL = "Ermenegilda Zuccarelli", "ZCCRNG70A41F205X", "e.zuccarelli@example.com"
IBAN, POD = "IT60X0542811101000000123456", "IT099E12345678"
PERSONAL = [*NAME.split(), TAX_CODE, EMAIL, IBAN, POD]
ALL_OF_IT = " ".join(PERSONAL)


def leaked(log):
    return [each for each in PERSONAL if each.lower() in log.lower()]


def fail(about):
    logging.getLogger("a.library").warning(f"Working on {about}")
    warnings.warn(f"Odd value: {about}", stacklevel=1)
    try:
        with transaction.atomic():
            User.objects.bulk_create([User(username=about), User(username=about)])
    except IntegrityError as error:  # PostgreSQL's message quotes the key
        raise smtplib.SMTPDataError(550, f"No mailbox for {about}") from error


def page(request, name):
    assert request.user.is_staff
    fail(ALL_OF_IT)


@shared_task(name="tests.tasks.fail")
def task(customer_id, about):
    fail(about)


urlpatterns = [path("customers/<str:name>/", page, name="customer"), path("", include("backoffice.urls"))]
