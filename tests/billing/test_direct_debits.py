import pytest

from billing.models import Debit, DebitBatch, Mandate, Movement
from billing.services.bank import debits
from billing.services.receivables import checks
from common.errors import Refusal
from tests.bank import IBAN, camt, credit, rejection, returned, sign_mandate, unpaid
from tests.files import faults, load, load_samples
from tests.story import Story, day

COLLECTION = day("2026-01-22")


@pytest.fixture
def payers(db):
    stories = [Story("2026-01-19"), Story("2026-01-19")]
    for story, amount in zip(stories, ("100", "60"), strict=True):
        sign_mandate(story)
        story.invoice = story.bill(amount)
    yield stories
    assert list(checks.findings()) == []


def present(on=COLLECTION, today="2026-01-19", **options):
    return debits.present(debits.collectable(on, "CORE", **options), on, "pain.008", "CORE", day(today))


def left(payers):
    return unpaid(*(story.invoice for story in payers))


def test_a_batch_pays_its_invoices_on_its_day_and_takes_each_once(payers):
    payers[0].bill("30", "2026-02-22")
    Story().bill()
    batch = present()

    assert (batch.amount, batch.document.read().count(b"<DrctDbtTxInf>")) == (160, 2)
    with pytest.raises(Refusal, match="No unpaid invoice"):
        present()
    payers[0].run(until="2026-01-21")
    assert left(payers) == ["100.00", "60.00"]
    payers[0].run(until="2026-01-22")
    assert left(payers) == ["0.00", "0.00"]


@pytest.mark.parametrize("run_first", [True, False])
@pytest.mark.parametrize("as_total", [True, False])
def test_the_banks_credit_for_a_batch_pays_nothing_twice(payers, run_first, as_total):
    batch = present()
    if run_first:
        payers[0].on(COLLECTION).run()
    singles = [
        credit(each.amount, end_to_end=each.end_to_end_id, on=COLLECTION) for each in batch.debits.all()
    ]
    entries = [credit("160.00", "ACCREDITO INCASSI SDD", on=COLLECTION)] if as_total else singles
    load("statements", camt(*entries), COLLECTION)
    payers[0].on("2026-01-23").run()

    assert [story.contract.customer.payments.get().amount for story in payers] == [100, 60]
    assert not Movement.objects.filter(state="open").exists()


def test_a_debit_rejected_in_time_never_pays(payers):
    batch = present()
    report = load("statements", rejection(batch.number, f"{batch.number}-2"), day("2026-01-21"))
    payers[0].on(COLLECTION).run()

    assert (report.updated, left(payers)) == (1, ["0.00", "60.00"])
    assert Debit.objects.get(state="failed").failure.startswith("AM04")


def test_a_whole_batch_rejected_afterwards_reopens_every_invoice(payers):
    batch = present()
    payers[0].on(COLLECTION).run()
    load("statements", rejection(batch.number), day("2026-01-23"))
    assert left(payers) == ["100.00", "60.00"]


def test_a_report_on_somebody_elses_batch_is_refused(payers):
    assert "none of our" in load("statements", rejection("OTHER-1")).problems[0].message


def test_a_return_weeks_later_reopens_the_debt_which_gets_a_notice(payers):
    batch = present()
    story = payers[0].run(until="2026-01-22").on("2026-03-10")
    load("statements", camt(returned("103.00", f"{batch.number}-1", on="2026-03-10")), story.today)

    assert left(payers) == ["100.00", "0.00"]
    assert [str(letter.principal) for letter in story.run().letters("notice")] == ["100.00"]
    with pytest.raises(Refusal):
        present(day("2026-03-13"), "2026-03-10")
    assert present(day("2026-03-13"), "2026-03-10", retry=True).amount == 100


def test_no_request_leaves_while_the_debt_is_being_collected(db):
    story = Story().notified()
    sign_mandate(story)
    present(day("2026-03-04"), "2026-02-27")
    assert (story.on("2026-03-02").run().requests, story.why[0]) == ([], "debit_pending")


def test_the_screen_leaves_out_an_invoice_on_hold(payers, as_role, set_today):
    set_today("2026-01-19")
    payers[1].hold("complaint", invoice=payers[1].invoice)
    form = {"collect_on": "22/01/2026", "layout": "cbi", "scheme": "CORE"}
    as_role("credit").post("/admin/billing/debitbatch/new/", form)
    assert DebitBatch.objects.get().amount == 100


def test_a_file_can_replace_a_mandate_but_not_add_a_second(db):
    load_samples("supplies")
    header = "id_mandato;codice_cliente;iban;data_firma;data_revoca\n"
    load("mandates", f"{header}M1;C000001;{IBAN};01/01/2024;")
    new = f"{header}M2;C000001;{IBAN};01/01/2026;\n"

    assert faults(load("mandates", new)) == [(2, "codice_cliente")]
    assert faults(load("mandates", new.replace("IT60", "IT61"))) == [(2, "iban")]
    load("mandates", f"{new}M1;C000001;{IBAN};01/01/2024;31/12/2025")
    assert Mandate.objects.get(revoked_on=None).reference == "M2"
