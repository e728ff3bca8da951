"""The outbox, when the mail server or the database is away."""

from contextlib import suppress

import pytest
from django.db import OperationalError

from common.mail import outbox
from common.models import Message
from tests.common.test_outbox import an_hour_passes, queue, send
from tests.mail_servers import Account, dead_port, smtp_server

pytestmark = pytest.mark.django_db


@pytest.fixture
def smtp(settings):
    with smtp_server() as server:
        settings.FORNITURA_MAIL = {"email": server.url, "pec": server.url}
        yield server


def test_a_server_that_is_down_is_tried_once_and_holds_up_only_its_own_channel(smtp, settings):
    first, second, email = queue("pec"), queue("pec"), queue("email")
    with dead_port() as port:
        settings.FORNITURA_MAIL["pec"] = Account(scheme="smtp", port=port).url
        assert send(first) == "waiting"
    assert list(outbox.ready_to_send()) == [email]
    assert "refused" in Message.objects.get(pk=second.pk).error

    settings.FORNITURA_MAIL["pec"] = smtp.url
    an_hour_passes()
    assert [send(each) for each in (first, second, email)] == ["sent"] * 3
    assert len(smtp.messages) == 3


def test_a_temporary_no_to_one_recipient_holds_up_nobody_else(smtp):
    smtp.recipient_answers = {"pieno@pec.example": "450 4.2.2 Later"}
    unlucky, other = queue(recipient="pieno@pec.example"), queue()
    assert (send(unlucky), send(other)) == ("waiting", "sent")


@pytest.mark.parametrize(("failures", "state"), [(2, "sent"), (3, "sending")])
def test_an_outcome_waits_for_the_database_but_not_for_ever(
    committing_db, smtp, monkeypatch, failures, state
):
    attempts, conclude = [], outbox._conclude

    def away_at_first(*arguments):
        attempts.append(arguments)
        if len(attempts) <= failures:
            raise OperationalError("the database system is starting up")
        return conclude(*arguments)

    monkeypatch.setattr(outbox, "PAUSES", (0, 0))
    monkeypatch.setattr(outbox, "_conclude", away_at_first)
    with suppress(OperationalError):
        send(queue())
    assert (Message.objects.get().state, len(attempts), len(smtp.messages)) == (state, 3, 1)
