"""From a bank file to the ledger: nothing is dropped, and nothing is paid twice."""

import pytest

from billing.models import Movement, Payment
from billing.services.receivables import checks
from tests.bank import IBAN, camt, credit, returned, unpaid
from tests.files import exported, load, load_samples
from tests.story import Story, day


@pytest.fixture(autouse=True)
def the_ledger_adds_up(db):
    load_samples()
    yield
    assert list(checks.findings()) == []


def left(number):
    return exported("invoices", by="number")[number]["outstanding"]


def states():
    return list(Movement.objects.order_by("pk").values_list("state", flat=True))


@pytest.mark.parametrize(
    "entry",
    [
        credit("184.30", "saldo fattura 2026/0001"),
        credit("184.30", "fatt. n. 2026-1"),
        credit("184.30", end_to_end="2026/0001"),
        credit("184.30", "cliente C000001"),
        credit("184.30", "POD IT001E00000001"),
    ],
)
def test_a_sure_match_posts_itself(entry):
    assert load("statements", camt(entry)).created == 1
    assert (left("2026/0001"), states()) == ("0.00", ["matched"])


def test_an_iban_that_has_paid_before_is_known():
    load("statements", camt(credit("84.30", "fattura 2026/0001", iban=IBAN, on="2026-01-28")))
    load("statements", camt(credit("100.00", "saldo", iban=IBAN)))
    assert left("2026/0001") == "0.00"


def test_a_credit_that_only_has_the_right_amount_waits_with_a_suggestion():
    load("statements", camt(credit("184.30", "bolletta")))
    assert (left("2026/0001"), states()) == ("184.30", ["open"])
    assert Movement.objects.get().suggestions.get().customer.code == "C000001"


def test_overlapping_files_pay_once_and_twins_within_a_file_both_count():
    twin = credit("50.00", "acconto fattura 2026/0001", on="2026-01-28")
    load("statements", camt(twin))
    report = load("statements", camt(twin, twin, credit("10.00", "fattura 2026/0001")))

    assert (report.created, report.unchanged, left("2026/0001")) == (2, 1, "74.30")


def test_look_alikes_with_their_own_references_or_accounts_both_count():
    load("statements", camt(credit("50.00", "fattura 2026/0001", reference="BANKREF000001")))
    load("statements", camt(credit("50.00", "fattura 2026/0001", reference="BANKREF000002")))
    load("statements", camt(credit("50.00", "fattura 2026/0001"), account=IBAN))
    assert left("2026/0001") == "34.30"


def test_the_same_money_in_another_kind_of_file_waits_for_a_person():
    load("statements", camt(credit("50.00", "fattura 2026/0001")))
    load(
        "statements",
        "Data contabile;Descrizione;Importo\n02/02/2026;BONIFICO A VS FAVORE fattura 2026/0001;50,00\n",
    )

    assert (left("2026/0001"), states()) == ("134.30", ["matched", "open"])
    assert Movement.objects.get(state="open").repeats == Movement.objects.get(state="matched")


def test_money_already_recorded_by_hand_is_not_posted_again():
    load("statements", camt(credit("400.00", "fattura 2026/0002", on="2026-01-27")))
    assert (left("2026/0002"), states()) == ("1012.75", ["open"])


def test_money_recorded_under_the_banks_reference_is_recognised():
    load("statements", camt(credit("400.00", "fattura 2026/0002", on="2026-01-27", end_to_end="BON-001")))
    assert (left("2026/0002"), states(), Payment.objects.count()) == ("1012.75", ["matched"], 2)


def test_a_payments_table_that_repeats_a_statement_is_pointed_out():
    load("statements", camt(credit("50.00", "fattura 2026/0001")))
    report = load(
        "payments", "riferimento;data;importo;numero_fattura\nX;02/02/2026;50,00;2026/0001\n", dry_run=True
    )
    assert "Check that they are two" in report.notes[0]


def test_a_credit_that_came_before_its_invoice_is_matched_by_the_next_run():
    load("statements", camt(credit("77.00", "fattura 2026/0777")))
    load(
        "invoices",
        "numero;pod_pdr;data_emissione;data_scadenza;importo\n2026/0777;IT001E00000001;02/01/2026;22/01/2026;77,00",
    )
    Story().run()
    assert left("2026/0777") == "0.00"


def test_a_return_that_names_no_debit_of_ours_waits_and_a_bank_charge_does_not():
    load("statements", camt(returned("400.00", "UNKNOWN", on="2026-02-01")))
    load("statements", "Data contabile;Descrizione;Importo\n02/02/2026;Canone mensile;-8,00\n")
    assert states() == ["open", "outgoing"]


@pytest.mark.parametrize(
    "content",
    [
        camt(credit("184.30", "fattura 2026/0001"), credit("1.00", on="2026-02-03")),
        camt(credit("184.30", "fattura 2026/0001"))[:-30],
        "Data contabile;Descrizione;Importo\n01/02/2026;fattura 2026/0001;184,30\n02/02/2026;altro;1x,00\n",
    ],
)
def test_a_file_that_cannot_be_trusted_stores_nothing(content):
    assert load("statements", content).problems
    assert (left("2026/0001"), states()) == ("184.30", [])


def test_a_doubtful_credit_holds_back_the_request_until_it_is_decided(as_role, set_today):
    story = Story().notified("123.45").on("2026-03-02")
    load("statements", camt(credit("123.45", "bolletta", on="2026-03-02")), story.today)
    assert (story.run().requests, story.why[0]) == ([], "payment_in_doubt")

    set_today(story.today)
    as_role("credit").post(
        f"/admin/billing/movement/{Movement.objects.get().pk}/set-aside/", {"reason": "affitto"}
    )
    assert story.run().requests == [("suspension", "2026-03-02")]
    assert unpaid(story.invoice) == ["123.45"]


def test_a_doubtful_credit_revokes_a_request_that_has_left():
    story = Story().notified("123.45").on("2026-03-02").run()
    story.hand_over()
    load("statements", camt(credit("123.45", "bolletta", on="2026-03-02")), day("2026-03-03"))
    assert story.requests[-1] == ("revocation", "2026-03-03")


@pytest.mark.parametrize(("closed_on", "requests"), [("2026-02-23", 1), ("2026-02-20", 0)])
def test_no_request_leaves_on_a_statement_more_than_five_working_days_old(closed_on, requests):
    story = Story().notified().on("2026-03-02")
    load("statements", camt(until=closed_on), story.today)
    assert len(story.run().requests) == requests
