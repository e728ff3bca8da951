"""Every route at once, in an office with a record of every kind."""

import os
import re
from collections import Counter
from random import Random

import pytest
import schemathesis
from django.core import signals
from django.core.management import call_command
from django.core.wsgi import get_wsgi_application
from django.db import close_old_connections, connection, transaction
from django.test.utils import CaptureQueriesContext
from django.urls import get_resolver, resolve
from hypothesis import HealthCheck, Phase, given, seed, settings, strategies
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from common import pdf
from common.roles import Role
from dunning.models import Letter
from tests.api import pages
from tests.api.caller import Caller
from tests.care.applications.applicant import blank_pdf
from tests.screens import office as screens

CHECKS = [
    schemathesis.checks.not_a_server_error,
    status_code_conformance,
    content_type_conformance,
    response_schema_conformance,
]
# FORNITURA_TEST_API_CASES=200 makes a long run.
CASES = int(os.environ.get("FORNITURA_TEST_API_CASES", "2"))
MODES = list(schemathesis.GenerationMode)
AWKWARD = [
    *(
        None,
        True,
        0,
        -1,
        2_000_000_000,
        10**25,
        0.001,
        [],
        {},
        [[]],
        "",
        "\0",
        "\u00ad",
        "%(code)s",
        "ß" * 15,
    ),
    *(
        "0",
        "-1",
        "999999",
        "9999999999.99",
        "0001-01-01",
        "1970-01-01",
        "2099-12-31",
        "9999-12-31",
        "2099-12",
    ),
]

# Four are the token, the user's two sets of permissions, and the throttle.
QUERIES = dict.fromkeys(pages.LISTS, 5) | {
    "offers": 6,
    "payments": 6,
    "complaints": 6,
    "letters": 8,
    "invoices": 9,
    "cases": 20,
}


@pytest.fixture
def office(user_with, set_today, monkeypatch):
    monkeypatch.setattr(
        pdf, "from_html", lambda *_, **__: blank_pdf()
    )  # pages are tested elsewhere, and slow
    user = user_with("credit")
    today = screens.furnish(user)
    set_today(today)


def test_the_schema_builds_with_no_warning(tmp_path):
    call_command("spectacular", "--validate", "--fail-on-warn", "--file", tmp_path / "schema.yaml")
    assert "/api/v1/invoices/{number}/" in (tmp_path / "schema.yaml").read_text()


def test_the_reference_page_needs_no_other_host_and_no_inline_script(client, db):
    page = client.get("/api/docs/").text
    assert "//" not in page
    assert page.count("<script") == page.count('<script src="/static/') == 2


def test_the_table_has_every_route():
    _prefix, api = get_resolver().namespace_dict["api"]
    found = {
        (f"api:{name}", method.upper())
        for top in api.url_patterns
        for each in getattr(top, "url_patterns", [top])
        for name in [each.name]
        for method in getattr(each.callback, "actions", ["get"])
        if method != "head"
    }
    assert found == set(pages.ROUTES)


def test_each_role_has_its_own_routes_and_each_list_its_number_of_queries(office, user_with, client):
    callers = [client, *(Caller(user_with(role)).client for role in Role.values[:2])]
    for (name, method), lowest in pages.ROUTES.items():
        for rank, caller in enumerate(callers):
            status = caller.generic(method, pages.address(name), "{}", "application/json").status_code
            if rank < ["anyone", *Role.values].index(lowest):
                assert status == (403 if rank else 401), name
            else:
                assert status == (400 if method == "POST" else 404 if name == "api:unknown" else 200), name

    counts = {}
    for name in pages.LISTS:
        with CaptureQueriesContext(connection) as queries:
            assert callers[-1].get(f"/api/v1/{name}/").json()["results"]
        counts[name] = len(queries)
    assert counts == QUERIES


@pytest.fixture
def schema(office):
    """As Django's test client does, it keeps the test's connection open between requests."""
    for signal in (signals.request_started, signals.request_finished):
        signal.disconnect(close_old_connections)
    yield schemathesis.openapi.from_wsgi("/api/schema/?format=json", get_wsgi_application())
    for signal in (signals.request_started, signals.request_finished):
        signal.connect(close_old_connections)


def worked_example(operation, token):
    """The schema's own example, which must work. Each builds on those before it."""
    (example,) = operation.definition.raw["requestBody"]["content"]["application/json"]["examples"].values()
    body = example["value"]
    if "letter" in body:
        letter = Letter.objects.filter(kind="notice", posted_on=None).latest("pk")
        body |= {"letter": letter.number} | dict.fromkeys(("sent_on", "result_on"), str(letter.issued_on))
    response = attempt(operation.Case(body=body, **real_key(operation)), token, keep=True)
    assert response.status_code in (200, 201), response.text
    return body


def real_key(operation):
    match = resolve(re.sub("{.*}", "1", operation.path))
    return {"path_parameters": resolve(pages.address(match.view_name)).kwargs}


def attempt(case, token, *, keep=False):
    with transaction.atomic():
        response = case.call_and_validate(headers=token, checks=CHECKS)
        transaction.set_rollback(not keep)
    return response


def spoilt(value):
    """The value with one awkward part, in every way."""
    yield from AWKWARD
    if isinstance(value, dict):
        yield from (value | {key: other} for key, each in value.items() for other in spoilt(each))
    if isinstance(value, list):
        yield from ([other] for other in spoilt(value[0]))


def test_schemathesis_finds_no_server_error_and_no_answer_outside_the_schema(schema, user_with):
    token, statuses = pages.headers(user_with("manager")), Counter()
    for operation in (each.ok() for each in schema.get_all_operations()):
        cases = strategies.one_of(operation.as_strategy(generation_mode=mode) for mode in MODES)

        @seed(7)
        @settings(max_examples=CASES, phases=[Phase.generate], suppress_health_check=list(HealthCheck))
        @given(cases)
        def at_random(case):
            statuses[attempt(case, token).status_code] += 1

        at_random()
        if operation.method == "post":
            # Random keys name no record, so they would never get as far as the services.
            with transaction.atomic():
                body = worked_example(operation, token)
                transaction.set_rollback(True)
            every_key = dict.fromkeys(request_keys(schema, operation)) | body
            bodies = list(spoilt(every_key))
            for each in Random(7).sample(bodies, min(len(bodies), 4 * CASES)):
                statuses[attempt(operation.Case(body=each, **real_key(operation)), token).status_code] += 1
            worked_example(operation, token)
        elif "{" in operation.path:
            assert attempt(operation.Case(**real_key(operation)), token).status_code == 200
    # Some cases spoil the token itself, but most must get past it.
    assert statuses[200] and statuses[400] and statuses[401] < statuses.total() / 4


def request_keys(schema, operation):
    name = operation.definition.raw["requestBody"]["content"]["application/json"]["schema"]["$ref"]
    return schema.raw_schema["components"]["schemas"][name.rpartition("/")[2]]["properties"]
