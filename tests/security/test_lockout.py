import pytest
from axes.models import AccessAttempt
from django.core.management import CommandError, call_command
from django.test import RequestFactory

from common.access import client_address
from tests.security.people import give_password, is_in, log_in, recorded


def fail(times, name="credit", **meta):
    return [log_in(name, "not the password", **meta).status_code for _ in range(times)]


def test_the_fifth_wrong_password_locks_out_even_the_right_one(clerk, client):
    assert fail(5) == [200, 200, 200, 200, 429]

    answer = log_in("credit", client=client)
    assert (answer.status_code, is_in(client)) == (429, False)
    assert "Try again in 15 minutes" in answer.text
    assert recorded("lockout") == [("credit", "Too many wrong passwords or codes")]
    assert "not the password" not in AccessAttempt.objects.get().post_data


def test_the_lock_ends_by_itself_and_trying_meanwhile_does_not_prolong_it(clerk, wait):
    fail(5)
    wait(minutes=14)
    assert "Try again in 1 minute," in log_in("credit").text
    wait(minutes=1, seconds=1)
    assert log_in("credit").status_code == 302


def test_a_login_starts_the_count_again(clerk):
    fail(4)
    log_in("credit")
    assert fail(4) == [200] * 4


def test_a_lock_spares_colleagues_and_other_addresses(clerk, user_with):
    give_password(user_with("manager"))
    fail(5)
    assert log_in("manager").status_code == 302
    assert log_in("credit", REMOTE_ADDR="192.0.2.9").status_code == 302
    assert log_in("credit", HTTP_USER_AGENT="another browser").status_code == 429


def test_behind_a_proxy_the_address_is_the_one_that_the_proxy_saw(clerk, settings):
    settings.FORNITURA_PROXIES = 1
    for number in range(5):
        fail(1, HTTP_X_FORWARDED_FOR=f"198.51.100.{number}, 192.0.2.1")
    assert log_in("credit", HTTP_X_FORWARDED_FOR="192.0.2.1").status_code == 429
    assert log_in("credit", HTTP_X_FORWARDED_FOR="192.0.2.2").status_code == 302


@pytest.mark.parametrize(
    ("proxies", "header", "address"),
    [
        (0, "192.0.2.1", "127.0.0.1"),
        (1, "", "127.0.0.1"),
        (1, "unknown", "127.0.0.1"),
        (1, "192.0.2.1:5012", "192.0.2.1"),
        (1, "2001:DB8::1", "2001:db8::1"),
        (1, "[2001:db8::1]:443", "2001:db8::1"),
        (2, "198.51.100.7, 192.0.2.1, 10.0.0.1", "192.0.2.1"),
        (2, "192.0.2.1", "127.0.0.1"),
    ],
)
def test_the_client_address(settings, proxies, header, address):
    settings.FORNITURA_PROXIES = proxies
    assert client_address(RequestFactory().get("/", HTTP_X_FORWARDED_FOR=header)) == address


def test_an_unknown_name_is_locked_alike_and_is_not_recorded(clerk):
    assert fail(5, "typed-in-the-wrong-box") == [200, 200, 200, 200, 429]
    assert recorded("lockout") == [(None, "Too many tries with an unknown user name")]


def test_an_administrator_sees_the_lock_and_lifts_it(clerk, as_role):
    client, page = as_role("administrator"), f"/admin/common/user/{clerk.pk}/"
    fail(4)
    assert "/unlock/" not in client.get(f"{page}change/").text
    fail(1)
    assert "Locked out" in client.get("/admin/common/user/").text
    assert "/unlock/" in client.get(f"{page}change/").text

    client.post(f"{page}unlock/")
    assert log_in("credit").status_code == 302
    assert recorded("security") == [("administrator", "Login unlocked")]


def test_the_command_lifts_a_lock(clerk):
    fail(5)
    call_command("unlock", "credit")
    assert log_in("credit").status_code == 302
    with pytest.raises(CommandError, match="No user is called “nobody”"):
        call_command("unlock", "nobody")
