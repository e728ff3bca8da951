from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta
from email import message_from_bytes, policy
from threading import Barrier

import pytest
from django.db import connection
from django.urls import reverse

from backoffice import tasks
from backoffice.models import ReportFile, ReportSchedule
from backoffice.reports import library, periods
from backoffice.reports.jobs import mailing, schedules
from common import clock
from common.mail import outbox
from common.models import Access, Message, User
from contracts.services import bundled
from tests.mail_servers import smtp_server
from tests.reports.sample import samples  # noqa: F401

pytestmark = pytest.mark.usefixtures("samples")

ADD = "/admin/backoffice/reportschedule/add/"
FORM = {"report": "takings", "period": "last-month", "file_format": "csv", "frequency": "monthly"}
FORM |= {"weekday": 0, "day_of_month": 1, "is_active": "on"}


@pytest.fixture
def person(user_with):
    def with_address(role):
        user = user_with(role)
        user.email = f"{role}@venditore.example"
        user.save()
        return user

    bundled.load_fictitious_seller()
    return with_address


@pytest.fixture
def schedule(person):
    def make(roles="manager", **values):
        made = ReportSchedule(**{"report": "takings", "file_format": "csv"} | values)
        schedules.save(made, clock.today())
        made.recipients.set(map(person, roles.split()))
        return made

    return make


@pytest.fixture
def smtp(settings):
    with smtp_server() as server:
        settings.FORNITURA_MAIL = {"email": server.url, "pec": ""}
        yield server


@pytest.fixture
def run_on(set_today):
    """All that the scheduler and the workers would do on that day, twice over."""

    def run(day):
        set_today(day)
        for _ in range(2):
            tasks.sweep()
            for file in ReportFile.objects.order_by("pk"):
                tasks.render_report(file.pk)
            for message in Message.objects.order_by("pk"):
                outbox.send(message.pk, clock.today())

    return run


def received(smtp):
    mails = [message_from_bytes(raw, policy=policy.default) for raw in smtp.messages]
    return [
        (
            mail["To"],
            mail["Subject"],
            next(mail.iter_attachments()).get_payload(decode=True).split()[-1].decode(),
        )
        for mail in mails
    ]


@pytest.mark.parametrize(
    ("frequency", "after", "due"),
    [
        ("daily", "2026-12-31", "2027-01-01"),
        ("weekly", "2026-03-10", "2026-03-11"),
        ("weekly", "2026-03-11", "2026-03-18"),
        ("monthly", "2026-01-30", "2026-01-31"),
        ("monthly", "2026-01-31", "2026-02-28"),
        ("monthly", "2026-02-28", "2026-03-31"),
    ],
)
def test_the_next_wednesday_or_thirty_first(frequency, after, due):
    assert str(periods.next_due(frequency, 2, 31, date.fromisoformat(after))) == due


def test_a_manager_has_last_month_sent_on_the_first(as_role, person, smtp, run_on):
    credit = person("credit")
    assert as_role("manager").post(ADD, FORM | {"recipients": [credit.pk]}).status_code == 302
    run_on("2026-03-31")
    assert smtp.messages == []
    run_on("2026-04-01")
    assert received(smtp) == [(credit.email, "Takings: 01/03/2026 – 31/03/2026", "01/03/2026;31;325,50")]
    assert "325" not in Message.objects.get().body
    assert Access.objects.get(kind=Access.Kind.EXPORT).user == credit
    assert not mailing.failing()


def test_days_without_a_run_are_each_made_up_once_as_they_stood(schedule, smtp, run_on):
    schedule(frequency="daily", period="this-month")
    run_on("2026-03-13")
    assert [line.split(";")[1] for *_, line in received(smtp)] == ["11", "12", "13"]


def test_two_schedulers_queue_a_date_once(committing_db, schedule):
    schedule(frequency="daily")
    together = Barrier(2)

    def tick(_):
        together.wait()
        schedules.queue_due(date(2026, 3, 12))
        connection.close()

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(tick, range(2)))
    assert sorted(file.due_on.day for file in ReportFile.objects.all()) == [11, 12]


def test_a_pause_sends_nothing_and_is_not_made_up(schedule, smtp, run_on):
    paused = schedule(frequency="daily", is_active=False)
    run_on("2026-03-20")
    paused.is_active = True
    schedules.save(paused, clock.today())
    run_on("2026-03-21")
    assert [file.due_on.day for file in ReportFile.objects.all()] == [21]


def test_only_those_who_may_see_the_report_can_be_chosen(as_role, person, user_with):
    chosen = [person("credit").pk, user_with("manager").pk]
    page = as_role("manager").post(
        ADD, FORM | {"report": "secrets", "commodity": "gas", "recipients": chosen}
    )
    for cause in ("credit may not see this report", "manager has no e-mail", "has no filter"):
        assert cause in page.text
    assert not ReportSchedule.objects.exists()


def test_someone_who_has_left_or_lost_the_role_is_left_out(schedule, smtp, run_on, as_role):
    made = schedule("operator credit manager")
    User.objects.filter(username="credit").update(is_active=False)
    run_on("2026-04-01")
    assert [to for to, *_ in received(smtp)] == ["manager@venditore.example"]
    page = as_role("manager").get(reverse("admin:backoffice_reportschedule_change", args=[made.pk]))
    assert page.text.count("left out") == 2


def test_a_message_that_waited_is_withdrawn_from_someone_who_left_meanwhile(schedule, run_on):
    schedule()
    run_on("2026-04-01")
    assert not mailing.failing()
    ReportFile.objects.update(asked_at=clock.now() - timedelta(hours=2))
    assert mailing.failing()
    User.objects.update(is_active=False)
    tasks.sweep()
    assert Message.objects.get().state == Message.State.CANCELLED


def test_a_refused_mail_is_on_the_first_page_until_the_next_one_leaves(schedule, smtp, run_on, as_role):
    schedule(frequency="daily")
    smtp.recipient_answers["manager@venditore.example"] = "550 5.1.1 No such user"
    run_on("2026-03-11")
    client = as_role("manager")
    assert "last mailing did not leave: 1" in client.get("/admin/").text
    assert "The last one did not leave" in client.get("/admin/backoffice/reportschedule/").text
    smtp.recipient_answers.clear()
    run_on("2026-03-12")
    assert not mailing.failing()


@pytest.mark.parametrize("cause", ["Nessun destinatario", "troppo grande", "no report called"])
def test_a_mailing_that_cannot_be_made_says_why(schedule, run_on, monkeypatch, cause):
    schedule("operator" if cause == "Nessun destinatario" else "manager")
    monkeypatch.setattr(mailing, "MOST_MEGABYTES", 0)
    if cause == "no report called":
        monkeypatch.delitem(library.REPORTS, "takings")
    run_on("2026-04-01")
    assert cause in ReportFile.objects.get().error
    assert mailing.failing() and not Message.objects.exists()
