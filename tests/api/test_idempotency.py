from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from threading import Barrier

import pytest
from django.db import connection

from backoffice.api import idempotency, tokens
from backoffice.models import ApiToken, IdempotencyKey
from common import clock
from dunning.api.holds import Holds
from dunning.models import Hold
from tests.api.caller import faults
from tests.api.test_tokens import call
from tests.dunning.test_payment_race import overlap
from tests.story import make_contract

on_postgresql = pytest.mark.skipif(
    connection.vendor != "postgresql", reason="SQLite has one writer at a time."
)


@pytest.fixture
def hold(db):
    """A write that would be done twice, with no key."""
    return {"customer_code": make_contract().customer.code, "kind": "other", "reason": "Verifica è"}


def test_the_same_key_and_body_get_the_first_answer(api, hold):
    first = api().post("holds", hold, key="k")
    again = api().post("holds", dict(reversed(hold.items())), key="k")  # with a new token, too

    assert (again.status_code, again.content) == (201, first.content)
    assert (first.get("Idempotent-Replayed"), again["Idempotent-Replayed"]) == (None, "true")
    assert Hold.objects.count() == 1


def test_a_key_is_for_one_request_of_one_user(api, hold):
    api().post("holds", hold, key="k")
    reused = (422, ("Idempotency-Key", "key_reused"))
    assert faults(api().post("holds", hold | {"reason": "Altro"}, key="k")) == reused
    assert faults(api().post("complaints", hold, key="k")) == reused
    assert api("manager").post("holds", hold, key="k").json()["id"] == Hold.objects.latest("pk").pk
    assert Hold.objects.count() == 2


@pytest.mark.parametrize("key", ["", "a b", "è", "x" * 201])
def test_a_bad_key_is_refused(api, hold, key):
    assert faults(api().post("holds", hold, key=key)) == (400, ("Idempotency-Key", "invalid"))


def test_a_refused_call_leaves_its_key_free(api, hold):
    assert api().post("holds", hold | {"ends_on": "2020-01-01"}, key="k").status_code == 400
    assert api().post("holds", hold, key="k").status_code == 201


def test_a_fault_after_the_work_undoes_both_the_work_and_the_key(api, hold, monkeypatch):
    caller = api()
    caller.client.raise_request_exception = False
    monkeypatch.setattr(Holds, "complete", lambda *_: 1 / 0)

    assert faults(caller.post("holds", hold, key="k")) == (500, (None, "server_error"))
    assert (Hold.objects.count(), IdempotencyKey.objects.count()) == (0, 0)


def test_answers_are_forgotten_after_a_day(api, hold):
    for key, age in (("old", timedelta(hours=24, minutes=1)), ("young", timedelta(hours=23))):
        api().post("holds", hold, key=key)
        IdempotencyKey.objects.filter(key=key).update(made_at=clock.now() - age)
    idempotency.forget_old_keys()
    assert IdempotencyKey.objects.get().key == "young"


@on_postgresql
@pytest.mark.parametrize(("keys", "holds"), [(("k", "k"), 1), ((None, None), 2)])
def test_two_calls_at_once_do_the_work_once(committing_db, api, hold, keys, holds):
    one, other, answers = api(), api(), []
    had_to_wait = overlap(
        lambda: answers.append(one.post("holds", hold, key=keys[0])),
        lambda: answers.append(other.post("holds", hold, key=keys[1])),
    )
    assert had_to_wait
    assert [each.status_code for each in answers] == [201, 201]
    assert len({each.content for each in answers}) == Hold.objects.count() == holds


def test_the_limit_is_exact_across_connections(committing_db, user_with, monkeypatch):
    instant, together = clock.now(), Barrier(6)
    monkeypatch.setattr(clock, "now", lambda: instant)
    _, secret = tokens.issue(user_with("operator"), "Sito", calls_a_minute=4)

    def one_call(_):
        together.wait()
        try:
            return call(secret).status_code
        finally:
            connection.close()

    with ThreadPoolExecutor(6) as pool:
        assert sorted(pool.map(one_call, range(6))) == [200] * 4 + [429] * 2
    assert ApiToken.objects.get().calls == 4
