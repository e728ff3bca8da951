import json
import logging
from io import StringIO

import pytest
from django.contrib.auth import authenticate

from common.errors import Refusal
from common.log_format import JsonFormatter, PlainFormatter
from contracts.models import Customer
from dunning.services.timeline import runs
from tests.ops.failing import ALL_OF_IT, EMAIL, IBAN, NAME, TAX_CODE, leaked
from tests.story import Story


class Log(StringIO):
    def lines(self, message=None):
        lines = [json.loads(line) for line in self.getvalue().splitlines()]
        return [line for line in lines if message in (None, line["message"])]


@pytest.fixture
def log(monkeypatch):
    """What the handler in the settings writes."""
    handler = next(each for each in logging.root.handlers if each.name == "stderr")
    monkeypatch.setattr(handler, "stream", Log())
    assert isinstance(handler.formatter, JsonFormatter)
    return handler.stream


@pytest.mark.urls("tests.ops.failing")
@pytest.mark.filterwarnings("ignore:Odd value")
def test_a_failing_request_says_where_and_for_whom_but_not_about_whom(log, as_role, user_with):
    client = as_role("operator")
    client.raise_request_exception = False

    response = client.post(
        f"/customers/{NAME}/?q={TAX_CODE}", {"iban": IBAN}, headers={"X-Request-ID": EMAIL}
    )

    assert not leaked(log.getvalue())
    (line,) = log.lines("request")
    assert (line["method"], line["route"], line["status"]) == ("POST", "customer", 500)
    assert line["user_id"] == user_with("operator").pk
    assert {each["request_id"] for each in log.lines()} == {response["X-Request-ID"]}
    (errors,) = [each["errors"] for each in log.lines() if "errors" in each]
    assert [error["type"] for error in errors[:2]] == [
        "smtplib.SMTPDataError",
        "django.db.utils.IntegrityError",
    ]
    assert errors[0]["smtp_code"] == 550
    assert errors[0]["stack"][-1].startswith("tests.ops.failing:") and errors[0]["stack"][-1].endswith(
        " in fail"
    )


def test_what_django_and_axes_say_of_bad_requests_quotes_none_of_them(log, client, db, rf):
    client.get(f"/{NAME}/")
    client.get("/admin/login/", headers={"Host": f"{TAX_CODE}.example"})
    client.handler.enforce_csrf_checks = True
    client.post("/admin/login/", headers={"Origin": f"https://{TAX_CODE}.example"})
    authenticate(rf.post("/"), username=EMAIL, password=IBAN)

    assert not leaked(log.getvalue())
    assert [line["status"] for line in log.lines("request")] == [404, 400, 403]
    loggers = {line["logger"] for line in log.lines()}
    assert {"django.security.DisallowedHost", "django.security.csrf", "axes.handlers.database"} <= loggers


def test_a_proxys_request_id_is_kept_and_a_healthy_check_is_not_logged(log, client, db):
    response = client.get("/health/", headers={"X-Request-ID": "ab" * 16})

    assert response["X-Request-ID"] == "ab" * 16
    assert log.lines() == []


def test_a_run_logs_its_counts_and_a_parked_customer_by_id(log, db, monkeypatch):
    def fail(*arguments):
        raise ValueError(ALL_OF_IT)

    story = Story()
    story.bill()
    monkeypatch.setattr(runs, "advance", fail)
    story.run()

    assert not leaked(log.getvalue())
    planned, parked, done = log.lines()
    assert (planned["message"], planned["day"], planned["customers"]) == (
        "dunning run planned",
        "2026-02-02",
        1,
    )
    assert parked["message"] == f"Customer {story.contract.customer_id} is parked."
    assert (done["run"], done["steps"]) == (planned["run"], 0)


def test_only_literal_text_numbers_and_ids_are_written(log):
    logger = logging.getLogger("gunicorn.error")

    logger.error("%s, %d, %s, %s, %s", "VOL-2026-000012", 3, Customer(pk=7, name=NAME), Refusal(NAME), NAME)
    logger.error("%(who)s %(size)d", {"who": NAME, "size": 3}, extra={"data": NAME})
    logger.error("Invalid request: " + NAME)
    logger.error(ValueError(NAME))
    logger.error("Two\nlines")

    assert [line["message"] for line in log.lines()] == [
        "VOL-2026-000012, 3, contracts.Customer#7, common.errors.Refusal, [withheld]",
        "[withheld] 3",
        "[withheld]",
        "[withheld]",
        "Two\nlines",
    ]
    assert not leaked(log.getvalue())


def test_the_plain_format_withholds_the_same():
    try:
        raise OSError(28, NAME)
    except OSError as error:
        failure = (OSError, error, error.__traceback__)
    record = logging.LogRecord("billing", logging.ERROR, "bills.py", 5, "Bill %s for %s", (4, NAME), failure)

    head, kind, frame = PlainFormatter().format(record).splitlines()

    assert head.endswith(" ERROR billing Bill 4 for [withheld] source=bills:5")
    assert kind == "  OSError errno=28"
    assert frame.endswith("in test_the_plain_format_withholds_the_same")
