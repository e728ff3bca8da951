import re
from base64 import b32decode

import pytest
from django.core.management import call_command
from django.test import Client

from tests.security.people import PASSWORD, RECOVERY, app_code, give_phone, is_in, log_in, recorded

ENROL, CODE = "/admin/two-factor/enrol/", "/admin/code/"
WRONG = app_code(steps=1000)


@pytest.fixture(autouse=True)
def no_wait(settings):
    settings.OTP_TOTP_THROTTLE_FACTOR = settings.OTP_STATIC_THROTTLE_FACTOR = 0


def after_password():
    client = Client()
    log_in("credit", client=client)
    return client


def gets_in_with(code):
    client = after_password()
    client.post(CODE, {"code": code})
    return is_in(client)


def enrol(client, **changes):
    key = b32decode(client.get(ENROL).context["key"].replace(" ", ""))
    return key, client.post(ENROL, {"code": app_code(key), "password": PASSWORD} | changes)


def codes_in(page):
    return re.findall(r"<code>(\w{4}-\w{4})</code>", page.text)


def test_a_user_enrols_and_from_then_on_every_other_session_needs_a_code(clerk):
    here, elsewhere = after_password(), after_password()
    key, page = enrol(here)

    assert len(set(codes_in(page))) == 10
    assert "no-store" in page["Cache-Control"]
    assert (is_in(here), is_in(elsewhere), is_in(after_password())) == (True, False, False)
    assert gets_in_with(app_code(key, steps=1))
    assert gets_in_with(codes_in(page)[3].upper())
    assert recorded("security") == [("credit", "Two-step verification turned on")]


@pytest.mark.parametrize("mistake", [{"code": WRONG}, {"code": "abc"}, {"password": "another"}])
def test_enrolling_takes_the_right_code_and_the_password(clerk, mistake):
    _key, page = enrol(after_password(), **mistake)
    assert list(page.context["form"].errors) == list(mistake)
    assert is_in(after_password())


def test_a_code_works_once(clerk):
    give_phone(clerk)
    code = app_code()
    assert [gets_in_with(each) for each in (code, code, RECOVERY, RECOVERY)] == [True, False, True, False]
    assert recorded("login") == [
        ("credit", "Logged in with a password and a code"),
        ("credit", "Logged in with a recovery code"),
    ]


@pytest.mark.parametrize(
    ("wanted", "reached"), [("/admin/dunning/case/", "/admin/dunning/case/"), ("//example.org/", "/admin/")]
)
def test_the_code_leads_on_to_the_page_asked_for_if_it_is_ours(clerk, wanted, reached):
    give_phone(clerk)
    assert after_password().post(f"{CODE}?next={wanted}", {"code": app_code()}).url == reached


def test_wrong_codes_lock_out_and_the_password_does_not_start_the_count_again(clerk):
    give_phone(clerk)
    waiting = after_password()
    answers = [after_password().post(CODE, {"code": WRONG}).status_code for _ in range(5)]

    assert answers == [200, 200, 200, 200, 429]
    assert waiting.post(CODE, {"code": app_code()}).status_code == 429
    assert waiting.get(CODE).url.startswith("/admin/login/")
    assert log_in("credit").status_code == 429


def test_after_a_wrong_code_every_address_waits(clerk, settings, wait):
    settings.OTP_TOTP_THROTTLE_FACTOR = 1
    give_phone(clerk)
    client = after_password()
    wait(seconds=0)
    client.post(CODE, {"code": WRONG})

    assert "Seconds left: 1." in client.post(CODE, {"code": app_code()}, REMOTE_ADDR="192.0.2.9").text
    wait(seconds=1)
    assert gets_in_with(app_code())


def test_the_password_alone_does_not_prolong_a_verified_session(clerk):
    give_phone(clerk)
    client = after_password()
    client.post(CODE, {"code": app_code()})
    log_in("credit", client=client)
    assert not is_in(client)


def test_when_it_is_required_a_user_can_only_enrol(clerk, settings):
    settings.FORNITURA_REQUIRE_2FA = True
    client = after_password()
    assert client.get("/admin/dunning/case/").url == f"{ENROL}?next=/admin/dunning/case/"
    codes = codes_in(enrol(client)[1])
    assert is_in(client)

    client.post("/admin/two-factor/off/", {"code": codes[0]})
    assert client.get("/admin/").url.startswith(ENROL)


def test_new_recovery_codes_replace_the_old(clerk):
    client = after_password()
    old = codes_in(enrol(client)[1])
    assert not codes_in(client.post("/admin/two-factor/codes/", {"code": WRONG}))
    new = codes_in(client.post("/admin/two-factor/codes/", {"code": old[0]}))
    assert (gets_in_with(old[1]), gets_in_with(new[1])) == (False, True)


def test_a_user_removes_the_phone_with_a_code(clerk):
    client = after_password()
    codes = codes_in(enrol(client)[1])
    client.post("/admin/two-factor/off/", {"code": WRONG})
    assert not is_in(after_password())
    client.post("/admin/two-factor/off/", {"code": codes[0]})
    assert is_in(after_password())


def test_an_administrator_or_the_command_resets_it(clerk, as_role):
    give_phone(clerk)
    as_role("administrator").post(f"/admin/common/user/{clerk.pk}/reset-two-factor/")
    assert is_in(after_password())

    give_phone(clerk)
    call_command("unlock", "credit", "--lost-phone")
    assert is_in(after_password())
    assert recorded("security")[:2] == [
        ("administrator", "Two-step verification turned off"),
        (None, "Two-step verification turned off"),
    ]
