"""Settling many doubtful messages at once."""

from datetime import date
from io import StringIO

import pytest
from django.core.management import call_command

from common.mail import outbox
from common.models import Message
from tests.story import Story

pytestmark = pytest.mark.django_db


def message(channel, day, state="unsure"):
    made = outbox.compose(
        channel, "a@venditore.example", "b@posta.example", "Bolletta", "", date(2026, 2, day)
    )
    made.state = state
    made.save()
    return made


def settle(words):
    output = StringIO()
    call_command("settle_mail", *words.split(), stdout=output, stderr=StringIO())
    return output.getvalue().splitlines()


def states():
    return list(Message.objects.order_by("pk").values_list("state", flat=True))


@pytest.mark.parametrize(("verdict", "state"), [("sent", "sent"), ("again", "waiting")])
def test_only_the_doubtful_messages_of_that_channel_and_those_days_are_settled(verdict, state):
    for day in (1, 2, 3, 4):
        message("email", day)
    message("pec", 2)
    message("email", 2, "cancelled")
    assert len(settle(f"{verdict} --channel email --since 2026-02-02 --until 2026-02-03")) == 2
    assert states() == ["unsure", state, state, "unsure", "unsure", "cancelled"]


def test_a_dry_run_lists_them_and_changes_nothing():
    doubtful = message("pec", 2)
    assert settle("again --channel pec --dry-run") == [f"02/02/2026  {doubtful.message_id}  b@posta.example"]
    assert states() == ["unsure"]


def test_a_notice_settled_as_sent_is_posted_but_not_notified(set_today):
    story = Story(pec="b@pec.example")
    story.bill()
    story.run()
    Message.objects.update(state="unsure")
    set_today("2026-02-04")
    settle("sent --channel pec")
    assert story.letters().values_list("posted_on", "result").get() == (date(2026, 2, 4), "")


@pytest.mark.parametrize(("action", "state"), [("all_sent", "sent"), ("all_again", "waiting")])
def test_the_outbox_settles_the_chosen_ones_among_those_in_doubt(as_role, action, state):
    chosen, _other, waiting = message("email", 2), message("email", 2), message("email", 2, "waiting")
    data = {"action": action, "_selected_action": [chosen.pk, waiting.pk]}
    as_role("credit").post("/admin/common/message/", data)
    as_role("operator").post("/admin/common/message/?state__exact=unsure", data)
    assert states() == ["unsure", "unsure", "waiting"]
    as_role("credit").post("/admin/common/message/?state__exact=unsure", data)
    assert states() == [state, "unsure", "waiting"]
