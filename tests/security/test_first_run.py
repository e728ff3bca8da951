import io

import pytest
from django.core.management import CommandError, call_command

from backoffice.security import first_run
from common.errors import Refusal
from common.models import User
from contracts.models import Seller
from tests.security.people import PASSWORD, log_in, recorded

PAGE = "/admin/setup/"
DETAILS = {
    "name": "Prova Energia S.r.l.",
    "vat_number": "12345670017",
    "street": "Via Prova 1",
    "postcode": "20100",
    "city": "Milano",
    "province": "mi",
    "phone": "800 000 000",
    "iban": "IT60 X054 2811 1010 0000 0123 456",
    "email": "clienti@example.org",
    "pec": "pec@example.org",
    "username": "prima",
}
FORM = DETAILS | {"password1": PASSWORD, "password2": PASSWORD}


@pytest.fixture(autouse=True)
def new_and_live(db, settings):
    settings.FORNITURA_SANDBOX = False
    Seller.objects.all().delete()


def printed_code():
    out = io.StringIO()
    call_command("setup", "--code", stdout=out)
    return out.getvalue().strip()


def set_up_by_command(monkeypatch, password=PASSWORD, **changes):
    monkeypatch.setattr("sys.stdin", io.StringIO(f"{password}\n"))
    call_command("setup", "--password-stdin", **DETAILS | changes)


def test_the_page_sets_up_the_seller_and_an_administrator_and_is_then_gone(client):
    assert client.get("/", follow=True).redirect_chain[-1] == (PAGE, 302)
    code = printed_code()
    assert code in first_run.invitation()
    assert not client.post(PAGE, {"code": f" {code.upper()} "}).context["seller"].is_bound

    assert client.post(PAGE, FORM | {"code": code}).url == "/admin/"
    assert client.get("/admin/common/user/").status_code == 200
    assert (Seller.objects.get().iban, Seller.objects.get().province) == ("IT60X0542811101000000123456", "MI")
    assert not User.objects.get().is_superuser
    assert recorded("role") == [("prima", "First set-up: the seller and the first administrator")]

    User.objects.update(is_active=False)
    assert client.post(PAGE, FORM | {"code": code, "username": "seconda"}).status_code == 404
    assert first_run.invitation() == ""


@pytest.mark.parametrize("code", ["", "-", "0000-0000-0000-0000-0000", "è"])
def test_without_the_code_the_page_shows_and_stores_nothing(client, code):
    page = client.post(PAGE, FORM | {"code": code})
    assert ("seller" in page.context, printed_code() in page.text) == (False, False)
    assert not User.objects.exists()


def test_each_installation_has_its_own_code(settings):
    first = printed_code()
    settings.SECRET_KEY = "another installation's key"
    assert printed_code() != first


@pytest.mark.parametrize("mistake", [{"vat_number": "12345678901"}, {"password2": "another"}])
def test_a_mistake_in_either_half_stores_neither(client, mistake):
    page = client.post(PAGE, FORM | {"code": printed_code()} | mistake)
    assert [*page.context["seller"].errors, *page.context["person"].errors] == list(mistake)
    assert (User.objects.exists(), Seller.objects.exists()) == (False, False)


def test_a_partita_iva_may_be_pasted_with_its_country(client):
    client.post(PAGE, FORM | {"code": printed_code(), "vat_number": "IT 12345670017"})
    assert Seller.objects.get().vat_number == "12345670017"


def test_a_sandbox_has_no_such_page(client, settings):
    settings.FORNITURA_SANDBOX = True
    assert client.get(PAGE).status_code == 404
    with pytest.raises(CommandError, match="A sandbox needs no set-up"):
        printed_code()


def test_whoever_comes_second_is_refused():
    User.objects.create_superuser("root")
    with pytest.raises(Refusal, match="has an administrator already"):
        first_run.set_up(Seller(), User(username="seconda"))


def test_the_command_does_the_same_once(monkeypatch):
    set_up_by_command(monkeypatch)
    assert (log_in("prima").status_code, Seller.objects.get().name) == (302, "Prova Energia S.r.l.")
    with pytest.raises(CommandError, match="has an administrator already"):
        set_up_by_command(monkeypatch, username="seconda")


def test_the_command_names_each_bad_option(monkeypatch):
    with pytest.raises(CommandError, match=r"(?s)--pec: .*--vat-number: .*--password-stdin: .*12 characters"):
        set_up_by_command(monkeypatch, "breve", vat_number="1", pec=None)
    assert not User.objects.exists()


def test_in_a_terminal_it_asks_until_the_answer_is_right(monkeypatch):
    terminal, passwords = io.StringIO("not a code\n20121\n"), iter([PASSWORD, "slip", PASSWORD, PASSWORD])
    terminal.isatty = lambda: True
    monkeypatch.setattr("sys.stdin", terminal)
    monkeypatch.setattr("backoffice.management.commands.setup.getpass", lambda prompt: next(passwords))

    call_command("setup", **DETAILS | {"postcode": None})
    assert (log_in("prima").status_code, Seller.objects.get().postcode) == (302, "20121")
