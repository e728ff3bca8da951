import pytest
from django.urls import reverse

from backoffice.admin.customer.instalments import chores
from backoffice.services import instalments
from billing.models import Plan
from billing.models.plan_request import PlanRequest
from common.admin.columns import record_url
from common.errors import Refusal
from contracts.models import Customer
from dunning.models import Case, Hold
from tests.bank import THREE_MONTHS, sign_mandate
from tests.billed import Billed
from tests.story import Story, day, make_contract

IBAN = "IT60X0542811101000000123456"


@pytest.fixture
def story(db, set_today):
    set_today("2026-02-02")
    return Story()


@pytest.fixture
def do(story, as_role):
    def post(job, role="operator", **data):
        url = reverse(f"admin:contracts_customer_{job}", args=[story.contract.customer_id])
        return as_role(role).post(url, data, follow=True) if data else as_role(role).get(url, follow=True)

    return post


def customer_of(story):
    return Customer.objects.get(pk=story.contract.customer_id)


def details(page):
    return [line.detail for line in page.context["history"].lines]


def test_a_self_reading_starts_on_the_page_and_returns_there(story, do, client):
    form = do("self-reading").redirect_chain[-1][0]
    page = client.post(form, {"read_on": "02/02/2026", "dials_F0": "1200"}, follow=True)

    assert page.redirect_chain[-1][0] == record_url(story.contract.customer)
    assert f"Self-reading · {story.contract.point} · 1.200" in details(page)


def test_with_two_supplies_it_asks_which_and_takes_no_other_customers(story, do):
    gas = make_contract(gas=True, customer=story.contract.customer)
    assert gas.point.code in do("self-reading").text
    assert f"/{gas.point_id}/self-reading/" in do("self-reading", which=gas.point_id).redirect_chain[-1][0]
    assert do("self-reading", which=make_contract().point_id).context["form"].errors


def test_a_bill_is_sent_again_from_the_page(story, do, client, set_today):
    billed = Billed(yearly_use=2000, customer={"email": "a@example.com"})
    bill, story.contract = billed.bill("2026-02", "2026-03-02"), billed.contract
    set_today("2026-03-03")

    page = client.post(do("resend").redirect_chain[-1][0], {"channel": "email"}, follow=True)
    assert f"{bill} · By e-mail" in details(page)


def test_a_payment_reported_before_any_case_holds_the_notice_for_ten_days(story, do):
    story.bill()
    page = do("reported-payment", reason="Bonifico di ieri")
    assert "Bonifico di ieri" in details(page)[0]
    assert "already been reported" in do("reported-payment", reason="Bonifico di ieri").text
    assert Hold.objects.get().ends_on == day("2026-02-12")

    assert not story.on("2026-02-12").run().letters()
    assert story.on("2026-02-13").run().letters("notice")


def test_a_reported_payment_revokes_a_request_that_has_left(story, do, set_today):
    set_today(story.requested().today)
    do("reported-payment", reason="In posta", contract=story.contract.pk)
    assert [kind for kind, _day in story.requests] == ["suspension", "revocation"]


def test_no_payment_can_be_reported_when_nothing_is_owed(do):
    assert "Nothing is unpaid" in do("reported-payment", reason="x").text
    assert not Hold.objects.exists()


def test_new_contacts_are_checked_saved_and_told_once(story, do):
    form = {
        "street": "Via Nuova 2",
        "postcode": "10121",
        "city": "Torino",
        "province": "to",
        "bill_delivery": "email",
    }
    assert do("contacts", **form).context["form"].errors == {"email": ["Bills by e-mail need an address."]}
    assert "whole billing address" in do("contacts", **form, email="a@example.com", billing_city="Asti").text
    assert customer_of(story).city == "Milano"

    (line,) = details(do("contacts", **form, email="a@example.com"))
    assert "Milano → Torino" in line
    assert (customer_of(story).province, customer_of(story).history.first().history_user.username) == (
        "TO",
        "operator",
    )
    assert "Nothing has changed" in do("contacts", **form, email="a@example.com").text


def test_a_new_iban_revokes_the_old_mandate(story, do):
    old = sign_mandate(story)
    form = {"iban": "de89 3704 0044 0532 0130 00", "signed_on": "02/02/2026", "scheme": "CORE"}
    for field, bad in (
        ("iban", IBAN[:-1]),
        ("signed_on", "03/02/2026"),
        ("scheme", "B2B"),
        ("reference", old.reference),
    ):
        assert list(do("iban", **form | {field: bad}).context["form"].errors) == [field]

    assert "3000" in details(do("iban", **form))[0]
    assert "already on this account" in do("iban", **form).text
    assert list(customer_of(story).mandates.order_by("pk").values_list("iban", "revoked_on")) == [
        (old.iban, story.today),
        ("DE89370400440532013000", None),
    ]


def test_each_consent_keeps_its_own_date(story, do):
    Customer.objects.update(marketing_consent_on="2025-05-05", partners_consent_on="2025-05-05")
    form = {"marketing_consent_on": "on", "profiling_consent_on": "on", "source": "Modulo"}
    for bad in ("03/02/2026", "04/05/2025"):
        assert list(do("consents", on=bad, **form).context["form"].errors) == ["on"]

    assert len(details(do("consents", on="30/01/2026", **form))) == 2
    assert Customer.objects.values_list(
        "marketing_consent_on", "partners_consent_on", "profiling_consent_on"
    ).get() == (
        day("2025-05-05"),
        None,
        day("2026-01-30"),
    )


@pytest.mark.parametrize("job", ["complaint", "new-contract"])
def test_the_other_flows_open_on_this_customer(story, do, job):
    page = do(job)
    assert page.status_code == 200
    assert f"customer={story.contract.customer_id}" in page.redirect_chain[0][0]


@pytest.mark.parametrize(
    ("amount", "due", "point", "ground", "says", "is_a_right"),
    [
        ("50", "2026-01-23", {}, "anomalous", "A right until 02/02/2026", True),
        ("50", "2026-01-23", {}, "late_bill", "A right until 02/02/2026", True),
        ("50", "2026-01-23", {}, "granted", "A right until 02/02/2026", False),
        ("49.99", "2026-01-23", {}, "anomalous", "under 50 €", False),
        ("50", "2026-01-22", {}, "anomalous", "had to be asked for by 01/02/2026", False),
        (
            "50",
            "2026-01-23",
            {"voltage": "MT", "reducible": False},
            "anomalous",
            "only a small customer",
            False,
        ),
    ],
)
def test_the_right_to_instalments(story, do, amount, due, point, ground, says, is_a_right):
    story.change(story.contract.point, **point)
    invoice = story.bill(amount, due=due)
    assert says in do("instalments").text

    page = do("instalments", invoices=[invoice.pk], ground=ground, count=3)
    ((request, _kind, _url),) = page.context["matters"]
    assert request.is_a_right == is_a_right


def test_a_request_reaches_the_credit_team_who_agree_it_with_no_case_even_days_later(
    story, do, as_role, set_today
):
    invoice = story.bill("300", due="2026-01-23")
    for _ in range(2):
        do("instalments", invoices=[invoice.pk], ground="anomalous", count=3)
    request = PlanRequest.objects.get()
    assert list(chores(as_role("operator").get("/admin/").wsgi_request)) == []
    client = as_role("credit")
    (chore,) = chores(client.get("/admin/").wsgi_request)
    assert (chore.count, request.number in client.get(chore.url).text) == (1, True)

    set_today("2026-02-04")
    form = {
        "invoices": [invoice.pk],
        "count": 3,
        "first_on": "10/02/2026",
        "months_apart": 1,
        "ground": "anomalous",
    }
    for _ in range(2):
        page = client.post(reverse("admin:billing_planrequest_plan", args=[request.pk]), form, follow=True)

    request.refresh_from_db()
    assert (request.closed_on, request.plan, request.is_a_right) == (
        day("2026-02-04"),
        Plan.objects.get(),
        True,
    )
    ((letter, _state),) = page.context["letters"]
    assert letter.html.count("100,00") == 3
    assert letter.html.count("300,00") == 4  # the sum; then the invoice, what is left of it, and the total
    story.on("2026-02-04").run()
    assert not Case.objects.exists()


def test_a_plan_agreed_from_the_page_ends_an_open_case(story, do):
    story.notified()
    do(
        "plan",
        "credit",
        invoices=[story.invoice.pk],
        count=2,
        first_on="09/02/2026",
        months_apart=1,
        ground="granted",
    )
    assert (story.case.is_open, story.letters("plan").count()) == (False, 1)


def test_a_plan_takes_one_supplys_invoices(story):
    customer = story.contract.customer
    for other in (Story(customer=customer), Story()):
        with pytest.raises(Refusal):
            instalments.agree(customer, [story.bill(), other.bill()], story.today, None, **THREE_MONTHS)


def test_a_request_is_closed_once(story):
    request = instalments.ask(
        story.contract.customer, [story.bill()], story.today, None, count=2, ground="granted"
    )
    instalments.close(request, "Ha pagato", story.today, None)
    with pytest.raises(Refusal, match="already been answered"):
        instalments.close(request, "Ha pagato", story.today, None)
