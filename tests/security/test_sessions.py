from django.contrib.sessions.models import Session

from tests.security.people import is_in, log_in


def test_an_hour_idle_ends_a_session_and_the_login_page_says_so(clerk, client, wait):
    log_in("credit", client=client)
    wait(minutes=59)
    assert is_in(client)
    wait(minutes=60)

    page = client.get("/admin/dunning/case/", follow=True)
    assert page.redirect_chain == [("/admin/login/?next=/admin/dunning/case/", 302)]
    assert "Your session has expired" in page.text
    assert not Session.objects.exists()


def test_twelve_hours_end_it_however_busy(clerk, client, wait):
    log_in("credit", client=client)
    still_in = []
    for _ in range(15):
        wait(minutes=48)
        still_in.append(is_in(client))
    assert still_in == [True] * 14 + [False]


def test_a_login_clears_away_expired_sessions(clerk, wait):
    log_in("credit")
    wait(hours=11)
    log_in("credit")
    assert Session.objects.count() == 2
    wait(hours=2)
    log_in("credit")
    assert Session.objects.count() == 2


def test_a_deactivated_user_is_out_at_once(clerk, client):
    log_in("credit", client=client)
    clerk.is_active = False
    clerk.save()
    assert not is_in(client)
