import pytest

from backoffice.reports.arrears import Indemnities
from billing.models import Item
from billing.services.bills import issuing
from billing.services.receivables import item_export, items
from billing.services.service_requests.indemnities import pass_on
from contracts.models import Customer
from dunning.services.complaints.indemnities import excuse, record_paid_by_hand
from tests.billed import Billed, stretch_tariffs
from tests.care.complaints.story import Complaining
from tests.care.price_changes.helpers import run
from tests.reports.figures import check_rows_add_up, lines, over
from tests.story import Story, day

pytestmark = pytest.mark.django_db

DUNNING, COMPLAINTS = "Irregular reductions and suspensions", "Late answers and corrections"


def causes(as_of, first="2026-01-01", **filters):
    """Accrued, paid and still owed, for each cause that has any."""
    report = over(Indemnities, first, "2026-12-31", as_of, **filters)
    check_rows_add_up(report)
    by_cause, by_month = map(lines, report.build().tables)
    assert by_cause.pop("total")[:2] == by_month["total"]
    return {cause: row for cause, row in by_cause.items() if any(row)}


def test_an_unlawful_cut_accrues_when_recorded_and_is_paid_when_passed_to_billing():
    Story().outcome("suspended")
    item_export.pass_on(day("2026-03-01"))

    assert causes("2026-02-01") == {}
    assert causes("2026-02-02") == causes("2026-02-28") == {DUNNING: [30, 0, 30]}
    assert causes("2026-02-28", first="2026-02-03") == {DUNNING: [0, 0, 30]}
    assert causes("2026-03-01", first="2026-03-01") == {DUNNING: [0, 30, 0]}
    assert causes("2026-03-01", commodity="gas") == {}


def test_a_cancellation_counts_against_its_own_month(user_with):
    Story().outcome("suspended")
    items.waive(Item.objects.get(), "errore", day("2026-03-02"), user_with("manager"))
    report = over(Indemnities, "2026-02-01", "2026-03-31")

    assert lines(report.build().tables[1]) == {"2026-02-01": [30, 0], "2026-03-01": [-30, 0], "total": [0, 0]}
    assert (causes("2026-03-01"), list(report.rows({"what": "waiting"}).rows)) == ({DUNNING: [30, 0, 30]}, [])


def test_a_credit_note_takes_back_what_its_bill_paid_and_leaves_the_past_alone():
    stretch_tariffs()
    home = Billed(starts="2026-01-01", yearly_use=3650)
    pass_on(home.contract, "missed_reading", day("2026-01-31"), day("2026-02-03"), None)
    bill = home.bill("2026-01", "2026-05-02")  # 91 days after the period, where 90 are allowed
    issuing.cancel(bill, "errore", day("2026-05-05"))
    home.bill("2026-01", "2026-05-07")

    waiting = {"Passed on from distributors": [35, 0, 35]}
    paid = {"Late bills": [6, 6, 0], "Passed on from distributors": [35, 35, 0]}
    assert [causes(f"2026-05-0{n}") for n in (1, 2, 4, 5, 7)] == [waiting, paid, paid, waiting, paid]


def test_a_late_notice_of_prices_has_its_own_line():
    Billed("LUCE-CASA-INDICE", starts="2025-07-01", yearly_use=2000)
    run("2026-04-05", "2026-04-21")
    assert causes("2026-04-21") == {"Late notices of prices": [30, 0, 30]}


def test_a_complaints_indemnity_grows_with_the_delay():
    Complaining().complain().daily("2026-03-05").daily("2026-04-04")
    assert [causes(each) for each in ("2026-03-04", "2026-04-03", "2026-04-04")] == [
        {},
        {COMPLAINTS: [30, 0, 30]},
        {COMPLAINTS: [60, 0, 60]},
    ]


@pytest.fixture
def stranger():
    """Complains on 2 February, with no contract. The answer is due by 4 March."""
    story = Complaining()
    applicant = Customer.objects.get(pk=story.contract.customer_id)
    applicant.pk, applicant.code = None, "NUOVO"
    applicant.save()
    return story.complain(customer=applicant, commodity="gas", supply_address="Via Nuova 1")


def test_with_no_contract_it_is_paid_by_transfer(stranger):
    stranger.on("2026-04-04").answer()
    record_paid_by_hand(stranger.complaint, "CRO 1", day("2026-04-10"), None)

    assert causes("2026-03-04") == {}
    assert [causes(each)[COMPLAINTS] for each in ("2026-03-05", "2026-04-09", "2026-04-10")] == [
        [30, 0, 30],
        [60, 0, 60],
        [60, 60, 0],
    ]


def test_with_no_contract_it_lapses_from_the_day_the_delay_is_excused(stranger):
    stranger.daily("2026-03-05")
    excuse(stranger.complaint, "answer", "force_majeure", "alluvione", day("2026-03-10"), None)
    assert (causes("2026-03-09"), causes("2026-03-10")) == ({COMPLAINTS: [30, 0, 30]}, {})
