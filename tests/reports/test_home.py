from datetime import date, timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from backoffice import tasks
from backoffice.models import ReportFile
from backoffice.reports.jobs import background
from billing.models import BillingRun, Draft, Tariff
from common import clock
from common.mail import outbox
from common.models import Message
from contracts.models import IndexValue
from contracts.rules.offer import Charge, Source
from dunning.models import Parked, Run
from dunning.services import handover
from tests.billed import Billed, flat_offer, stretch_tariffs
from tests.story import Story, make_contract

pytestmark = pytest.mark.django_db


@pytest.fixture
def home(as_role, set_today):
    def on(day, role="manager"):
        set_today(day)
        return as_role(role).get("/admin/").context

    return on


def warned(context, words):
    return [alert.text for alert in context["alerts"] if words in alert.text]


def test_each_role_has_its_own_work_as_tiles_and_the_rest_in_brief(home):
    contract = make_contract()
    Parked.objects.create(customer=contract.customer, failed_on=date(2026, 2, 2), reason="x")
    run = BillingRun.objects.create(month=date(2026, 1, 1), started_on=date(2026, 2, 2))
    Draft.objects.create(run=run, contract=contract, state=Draft.State.PARKED)
    dunning, billing = "Customers on whom the run failed", "Contracts that can't be billed"

    def seen(role):
        context = home("2026-02-02", role)
        rest = [chore.label for desk in context["desks"] for chore in desk.chores]
        return (
            [chore.label for chore in context["chores"]],
            rest,
            bool(context["figures"]),
            bool(context["checks"]),
        )

    assert seen("operator") == ([], [], False, False)
    assert seen("credit") == ([dunning], [], False, False)
    assert seen("manager") == ([billing], [dunning], True, False)
    assert seen("administrator") == ([], [billing, dunning], False, True)


def test_key_figures_come_from_the_reports_and_are_not_summed_on_each_load(home, client):
    Story().bill("100", due="2026-01-22")
    figures = home("2026-02-02")["figures"]
    assert "overdue" in figures[0].label.lower() and figures[0].text == "100,00\xa0€"
    assert figures[3].text == "1"
    assert all(figure.text and figure.text in client.get(figure.url).text for figure in figures)
    with CaptureQueriesContext(connection) as queries:
        client.get("/admin/")
    assert not [each for each in queries if "SUM(" in each["sql"] and "billing_" in each["sql"]]


def test_heavy_key_figures_wait_for_a_worker_and_the_last_ones_stand_meanwhile(home, monkeypatch):
    monkeypatch.setattr(background, "HEAVY", -1)
    assert home("2026-02-02")["figures"][0].text == ""
    tasks.render_report(ReportFile.objects.get(subject="ageing").pk)
    ReportFile.objects.exclude(finished_at=None).update(finished_at=clock.now() - timedelta(hours=2))
    assert home("2026-02-02")["figures"][0].text == "0,00\xa0€"
    assert ReportFile.objects.filter(subject="ageing").count() == 2


def test_a_daily_run_that_did_not_happen_or_did_not_finish(home):
    run = Run.objects.create(day=date(2026, 2, 2))
    assert not warned(home("2026-02-03", "credit"), "daily run")
    assert warned(home("2026-02-04", "credit"), "has not happened since 02/02/2026")
    run.chunks.create(customer_ids=[], woken_at=clock.now())
    Run.objects.update(started_at=clock.now() - timedelta(hours=4))
    assert warned(home("2026-02-02", "credit"), "has not finished")


def test_a_month_not_billed_by_the_sixth_of_the_next(home):
    Billed(starts="2026-01-01")
    assert not warned(home("2026-02-05"), "not been billed")
    assert warned(home("2026-02-06"), "01/2026 has not been billed")
    BillingRun.objects.create(month=date(2026, 1, 1), started_on=date(2026, 2, 6))
    assert not warned(home("2026-02-06"), "not been billed")


def test_tariffs_are_asked_for_two_weeks_ahead_and_only_for_what_is_sold(home):
    stretch_tariffs("2026-01-01", "2026-03-31")
    Billed()
    assert not warned(home("2026-03-17"), "tariffs")
    (text,) = warned(home("2026-03-18"), "tariffs of 04/2026")
    assert "Households, electricity" in text and "Gas" not in text
    Tariff.objects.all().delete()
    assert warned(home("2026-03-18"), "tariffs of 02/2026")


def test_only_the_indices_that_contracts_follow_are_asked_for(home):
    IndexValue.objects.all().delete()
    Billed(flat_offer(Charge(label="Energia", source=Source.PUN_HOURLY)))
    context = home("2026-03-18")
    assert [text[-6:] for text in warned(context, "indices of 02/2026")] == [": PUN."]
    assert warned(context, "no forward price for 04/2026")
    for month, is_forward in ((2, False), (4, True)):
        IndexValue.objects.create(
            index="PUN", band="F0", month=date(2026, month, 1), value=1, is_forward=is_forward
        )
    assert not warned(home("2026-03-18"), "PUN")


def test_the_first_steps_point_at_the_next_one_until_a_letter_has_left(home):
    def next_step():
        return home("2026-02-02")["first_steps"]["next"].label

    assert next_step() == "Import the customers and supplies"
    story = Story()
    assert next_step() == "Import the invoices"
    story.bill()
    assert next_step() == "Import the payments"
    assert home("2026-02-02", "operator")["first_steps"] is None
    story.run()
    assert next_step() == "Send the first notices"
    handover.hand_over_letters(date(2026, 2, 2), None)
    assert home("2026-02-02")["first_steps"] is None


def test_mail_that_the_server_does_not_take_is_an_alert(home, settings):
    settings.FORNITURA_MAIL = {"email": "", "pec": "smtp+tls://"}
    message = outbox.compose("pec", "a@pec.example", "b@pec.example", "Lettera", "", date(2026, 2, 2))
    message.save()
    assert not warned(home("2026-02-02", "credit"), "could not be sent")
    Message.objects.update(error="535 Wrong password")
    context = home("2026-02-02", "administrator")
    assert warned(context, "could not be sent: 1")
    assert [check.state for check in context["checks"][1:3]] == ["Not set up", "Receipts are not read"]
