from datetime import timedelta
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from backoffice.services import instalments
from common.admin.columns import record_url
from contracts.models import Customer
from contracts.services import care, care_letters
from tests.bank import THREE_MONTHS
from tests.billed import Billed
from tests.story import Story, day, make_contract


@pytest.fixture
def look(as_role, set_today):
    def page(story, role="operator", **query):
        set_today(story.today)
        return as_role(role).get(record_url(story.contract.customer), query)

    return page


def titles(page):
    return [line.title for line in page.context["history"].lines]


def test_what_is_owed_is_split_on_the_due_date(look):
    story = Story()
    story.bill("100", due="2026-02-01")
    story.bill("40", due="2026-02-02")
    planned = story.bill("90", due="2026-02-10")
    instalments.agree(story.contract.customer, [planned], story.today, None, **THREE_MONTHS)
    story.pay("10", planned)

    balance = look(story).context["balance"]
    assert (balance.overdue, balance.not_yet_due, balance.in_instalments, balance.credit) == (100, 40, 80, 0)
    assert balance.next_instalments[0][2] == 20

    story.pay("225")
    assert look(story).context["balance"].credit == 5


def test_paying_what_the_page_asks_for_brings_the_supply_back(look):
    story = Story().suspended("109", tv_licence="9")
    story.pay("20", story.invoice)
    story.bill("55", due="2026-03-18")

    page = look(story)
    (case,) = page.context["cases"]
    assert (case.to_pay, case.not_supply, case.other_overdue) == (89, 9, 55)
    assert "To pay to get the supply back" in page.text
    assert "Suspended" in page.context["supplies"][0].state

    assert "recorded: by 23/03/2026, if that is today" in page.text

    story.pay(case.to_pay, story.invoice)
    assert "If it goes today, the supply is expected back by 23/03/2026" in look(story).text
    story.hand_over()
    # Thursday 19 March, and two working days.
    assert "expected back by 23/03/2026" in look(story.on("2026-03-23")).text
    assert "is late" in look(story.on("2026-03-24")).text


def test_a_case_shows_its_next_step_and_when_the_customer_would_feel_it(look):
    page = look(Story().notified())
    assert "Request for suspension · Monday 02/03/2026" in page.text
    assert "If nothing is paid: power reduction, around 04/03/2026." in page.text
    assert page.context["cases"][0].to_pay == 100


def test_before_any_notice_all_that_is_overdue_is_to_pay(look):
    story = Story("2026-01-26")
    story.bill("70")
    story.bill("30", due="2026-02-20")
    assert look(story.run()).context["cases"][0].to_pay == 70


@pytest.mark.parametrize(
    ("dates", "state"),
    [
        ({"ends_on": "2026-02-02"}, ">On<"),
        ({"ends_on": "2026-02-01"}, "Ended on 01/02/2026"),
        ({"starts_on": "2026-02-02"}, ">On<"),
        ({"starts_on": "2026-02-03"}, "Starts on 03/02/2026"),
    ],
)
def test_a_supply_is_on_from_its_first_day_through_its_last(db, look, dates, state):
    story = Story()
    story.change(story.contract, **{name: day(value) for name, value in dates.items()})
    assert state in look(story).context["supplies"][0].state


@pytest.mark.parametrize(("role", "sees"), [("operator", False), ("credit", False), ("manager", True)])
def test_without_the_permission_health_data_is_no_more_than_protected(look, as_role, role, sees):
    story = Story()
    customer = story.contract.customer
    story.change(story.contract.point, disconnectable=False, protection="life_support")
    story.change(customer, disability=True)
    care.attach(customer, "Certificato medico", ("c.pdf", b"%PDF"), story.today, None, is_health_data=True)

    page = look(story, role).text.lower()
    assert "protected" in page
    for word in ("life support", "disability", "certificato"):
        assert (word in page) == sees, word
    for other in ("edit/", "history/", f"history/{customer.history.first().pk}/"):
        text = as_role(role).get(f"/admin/contracts/customer/{customer.pk}/{other}").text
        assert ("disability" in text.lower()) == sees, other


def test_the_history_tells_of_everything_newest_first(look, set_today):
    story = Story().notified()
    customer = story.contract.customer
    payment = story.on("2026-02-04").pay("10")
    story.on("2026-02-05").reverse(payment)
    care.add_note(customer, "call", "<b>Richiama</b>", day("2026-02-06"), None)
    care_letters.issue(care_letters.Draft(story.contract, "base"), day("2026-02-03"))
    story.on("2026-02-09").change(story.contract, deposit=Decimal(30))
    story.contract.history.filter(deposit=30).update(history_date="2026-02-09T09:00Z")

    page = look(story)
    assert titles(page)[:4] == [
        "Record changed: contract",
        "Call",
        "Reversal of 10,00\xa0€",
        "Payment 10,00\xa0€",
    ]
    assert {"Formal notice", f"Invoice {story.invoice}"} < set(titles(page))
    assert "deposit held: 0,00 → 30,00" in page.text
    assert "&lt;b&gt;Richiama" in page.text
    assert titles(look(story, notes="")) == ["Call"]


def test_the_pages_of_the_history_leave_nothing_out_and_repeat_nothing(look):
    story = Story()
    for n in range(20):
        story.bill(due=day("2026-01-22") + timedelta(n // 3))
        care.add_note(story.contract, "note", f"nota {n}", day("2026-01-02") + timedelta(n // 4), None)

    pages = [look(story, page=n).context["history"] for n in (1, 2, 3)]
    lines = [line for page in pages for line in page.lines]
    assert [page.has_older for page in pages] == [True, True, False]
    assert len(lines) == len(set(lines)) == 40
    assert [line.on for line in lines] == sorted((line.on for line in lines), reverse=True)
    assert {look(story, page=odd, supply=odd).status_code for odd in ("x", "-1", "0", "9" * 50)} == {200}


def test_the_last_holders_readings_and_use_are_not_shown(look):
    billed = Billed(starts="2025-11-01")
    for on, dial in (("2025-09-30", 0), ("2025-10-31", 500), ("2025-11-30", 600), ("2025-12-31", 750)):
        billed.read(on, dial)
    story = Story()
    story.contract = billed.contract

    page = look(story)
    assert [bar.month.total for bar in page.context["chart"]["bars"]][:2] == [100, 150]
    assert titles(page).count("Reading") == 2


def test_the_page_takes_the_same_queries_for_a_large_customer(as_role, set_today):
    first = Story()
    customer, client = first.contract.customer, as_role("manager")

    def add_a_supply(story):
        story.notified().reverse(story.pay("5"))
        story.hold()
        story.change(story.contract, deposit=Decimal(1))
        instalments.agree(customer, [story.bill("60", due="2026-03-01")], story.today, None, **THREE_MONTHS)
        instalments.ask(customer, [story.invoice], story.today, None, count=2, ground="granted", note="n")
        care.attach(story.contract, "Carta", ("c.pdf", b"%PDF"), story.today, None)
        care_letters.issue(care_letters.Draft(story.contract, "base"), story.today)

    def queries():
        with CaptureQueriesContext(connection) as made:
            assert client.get(record_url(customer)).status_code == 200
        return len(made)

    set_today(first.today)
    add_a_supply(first)
    queries()  # fills the caches
    few = queries()
    for gas in (True, False, True):
        add_a_supply(Story(customer=customer, gas=gas))
    assert queries() == few <= 70


def test_the_whole_record_is_one_click_away_and_leads_back(as_role):
    contract, client = make_contract(), as_role("operator")
    customer = contract.customer
    edit = f"/admin/contracts/customer/{customer.pk}/edit/"
    assert edit in client.get(record_url(customer)).text
    assert record_url(customer) in client.get(record_url(contract)).text

    kept = ("kind", "tax_code", "street", "postcode", "city", "province", "bill_delivery")
    saved = client.post(edit, {name: getattr(customer, name) for name in kept} | {"name": "Nuovo Nome"})
    assert saved.url == record_url(customer)
    assert f"name: {customer.name} → Nuovo Nome" in client.get(saved.url).text


def test_the_whole_record_needs_a_role(client, django_user_model):
    edit = f"/admin/contracts/customer/{make_contract().customer_id}/edit/"
    assert client.get(edit).url.startswith("/admin/login/")
    client.force_login(django_user_model.objects.create(username="new", is_staff=True))
    assert (client.get(edit).status_code, client.post(edit).status_code) == (403, 403)


def test_an_anonymised_customer_has_no_jobs_and_takes_no_changes(look, as_role):
    story = Story()
    Customer.objects.update(anonymised_on=story.today)
    client, url = as_role("operator"), f"/admin/contracts/customer/{story.contract.customer_id}/"

    assert look(story).context["buttons"] == []
    assert client.post(f"{url}edit/").status_code == 403
    assert "is anonymised" in client.post(f"{url}note/", {"text": "x"}, follow=True).text
    assert not story.contract.customer.care_events.exists()
