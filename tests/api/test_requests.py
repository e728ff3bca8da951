"""What every route does with what it is sent."""

import pytest

from contracts.models import Customer
from tests.api.caller import MARIA, faults, part
from tests.story import make_contract

UNREADABLE = (400, (None, "parse_error"))


def test_a_body_that_is_not_a_plain_json_object_is_refused(api):
    caller = api()
    for body in (
        b"{",
        b"[]",
        b"null",
        b'{"name": "\xff"}',
        b'{"name": "a", "name": "b"}',
        b'{"\\ud800": 1}',
        b'{"a": NaN}',
        b'{"a": 1e999999999999999999999}',
        b'{"a": 1e400}',
        b'{"a": %s}' % (b"9" * 5000),
        b'{"a":' * 20 + b"1" + b"}" * 20,
        b"[" * 100_000,
        b'{"a": [%s1]}' % (b"1," * 6000),
    ):
        assert faults(caller.post("customers", body)) == UNREADABLE, body[:30]
    assert faults(caller.post("customers", b" " * (8 * 2**20 + 1))) == (413, (None, "too_large"))
    assert faults(caller.client.post("/api/v1/customers/", MARIA)) == (415, (None, "unsupported_media_type"))


def test_each_bad_value_is_named(api):
    caller = api()
    for change, code in (
        ({"name": "a\0b"}, "parse_error"),
        ({"name": "\udc00"}, "parse_error"),
        ({"name": 5}, "invalid"),
        ({"name": "\u200b"}, "blank"),
        ({"name": None}, "required"),
        ({"name": "x" * 201}, "max_length"),
        ({"kind": ""}, "invalid_choice"),
        ({"low_income": 1}, "invalid"),
        ({"marketing_consent_on": "02/02/2026"}, "invalid"),
        ({"marketing_consent_on": "2026-02-30"}, "invalid"),
        ({"marketing_consent_on": "0001-01-01"}, "invalid"),
        ({"marketing_consent_on": "9999-12-31"}, "invalid"),
        ({"tax_code": "ZCBBBB70A01F205X"}, "invalid"),
        ({"emial": "a@example.com"}, "unknown"),
    ):
        assert faults(caller.post("customers", MARIA | change)) == (400, (*change, code)), change
    assert not Customer.objects.exists()


@pytest.mark.parametrize("amount", [12.5, 12, "12,50", "1.234", "0.00", "-5.00", "1e3", "9" * 11, "١٢"])
def test_money_is_a_string_of_whole_cents(api, amount):
    payment = {"reference": "R", "paid_on": "2026-02-02", "customer_code": make_contract().customer.code}
    status, (field, _code) = faults(api().post("payments", **payment, amount=amount))
    assert (status, field) == (400, "amount")


def test_a_filter_that_would_be_ignored_is_refused(api):
    caller = api()
    for query in (
        {"customer": "C1"},
        {"customer_code": ""},
        {"customer_code": " "},
        {"customer_code": ["A", "B"]},
        {"customer_code": "\0"},
        {"unpaid": "maybe"},
        {"contract_id": "9" * 30},
        {"due_from": "02/02/2026"},
        {"due_until": "9999-12-31"},
        {"limit": 501},
        {"after": "9" * 30},
        {"order": "name"},
    ):
        status, (field, _code) = faults(caller.get("invoices", **query))
        assert (status, field) == (400, *query)
    assert caller.get("customers", changed_since="0001-01-01T00:00:00+14:00").status_code == 400


def test_what_is_not_there_has_the_same_error_shape(api):
    caller = api()
    for path in (
        "customers/NOBODY/",
        "customers/%00/",
        "customers/a%0Ab/",
        f"contracts/{'9' * 30}/",
        "customers",
        "x/",
    ):
        assert faults(caller.get(f"/api/v1/{path}")) == (404, (None, "not_found")), path
    assert faults(caller.client.delete("/api/v1/customers/C1/")) == (405, (None, "method_not_allowed"))
    assert faults(caller.post("bills")) == (405, (None, "method_not_allowed"))


def test_pages_neither_skip_nor_repeat_while_rows_arrive(api):
    caller, codes = api(), [make_contract().customer.code for _ in range(3)]
    first = caller.read("customers", limit=2, kind="household")
    codes.append(make_contract().customer.code)
    second = caller.client.get(first["next"]).json()

    assert [each["code"] for each in first["results"] + second["results"]] == codes
    assert (second["next"], "kind=household" in first["next"]) == (None, True)
    last = second["results"][-1]["id"]
    assert caller.column("customers", "code", order="newest", after=last, limit=2) == [codes[2], codes[1]]


def test_messages_are_italian_and_keys_are_not(api, settings):
    settings.LANGUAGE_CODE = "it"
    response = api().post("holds", customer_code="X", kind="other", reason="r")
    (error,) = response.json()["errors"]
    assert part(error, "field", "code") == ("customer_code", "not_found")
    assert "cliente" in error["message"]
    assert "no-store" in response["Cache-Control"]
