"""Real bills, from the batch to the receipt and back."""

import re

import pytest
from django.db import IntegrityError, connection, transaction
from django.template.loader import render_to_string
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from lxml import etree

from backoffice.services.inspection import inspect
from billing.admin.einvoices import sdi_context
from billing.models import Bill, Invoice, Payment, SdiBatch, SdiReceipt, Transmission
from billing.services.bills import issuing
from billing.services.sdi import batches, deadlines, files
from common import xml
from common.errors import Refusal
from common.models import Document
from contracts.models import Customer, TaxDeclaration
from tests.billed import Billed
from tests.einvoices.made import (
    FIRM,
    LETTER,
    PUBLIC,
    TODAY,
    TOWN,
    WRONG_CODE,
    answer,
    outcome,
    rejection,
    values,
    zipped,
)
from tests.files import load
from tests.story import day

pytestmark = pytest.mark.usefixtures("tariffs")

LATER = day("2026-03-06")
NEW_CODE = "RSSMRA70A01F205V"


def issued(**more):
    return Billed(yearly_use=2000, starts="2026-01-01", **more).bill("2026-01")


def sent(**more):
    bill = issued(**more)
    batches.make_batch(TODAY)
    return files.live_transmission(bill)


def members(batch):
    return dict(xml.unzip(batch.document.read()))


def correct(bill, **values):
    Customer.objects.filter(pk=bill.contract.customer_id).update(**values)


def receive(content):
    report = load("sdi-receipts", content, LATER)
    assert report.problems == []
    return report


def state(transmission):
    return files.live_transmission(transmission.bill).state


@pytest.fixture
def all_kinds():
    """A TV licence, gas, a public body, a negative settlement, and a note for each sign."""
    home = Billed(yearly_use=9000, starts="2026-01-01", pays_tv_licence=True)
    home.read("2025-12-31", 0)
    home.bill("2026-01")
    issuing.cancel(issued(gas=True), "Errore", TODAY)
    issued(customer=TOWN | {"split_payment": True})
    home.read("2026-02-28", 20)
    assert home.bill("2026-02").to_pay < 0
    issuing.cancel(home.latest, "Errore", LATER)
    made = batches.make_batch(LATER)
    assert (made.sent, made.held) == (Bill.objects.count(), {})
    return made.batch


def test_real_bills_are_valid_against_the_schema(all_kinds, schema):
    fatturapa = schema("FatturaPA_FPR12_v1.2.3.xsd")
    for file in members(all_kinds).values():
        fatturapa.assertValid(etree.fromstring(file))


def test_importing_our_own_files_changes_nothing(all_kinds):
    def ledger():
        return list(Invoice.objects.values()), list(Payment.objects.values())

    before = ledger()
    report = load("invoices", all_kinds.document.read(), LATER)

    assert (report.problems, report.created, report.unchanged) == ([], 0, Bill.objects.count())
    assert ledger() == before


def test_batches_have_a_cap_and_no_name_or_bill_is_in_two(monkeypatch):
    monkeypatch.setattr(batches, "MAX_INVOICES", 2)
    issued(), issued(), issued()
    made = [batches.make_batch(TODAY).batch for _ in range(2)]

    names = [name for batch in made for name in (*members(batch), str(batch))]
    assert [re.fullmatch(r"IT\d{11}_(.*)", name)[1] for name in names] == [
        *("F0001.xml", "F0002.xml", "F0003.zip", "F0004.xml", "F0005.zip")
    ]
    with pytest.raises(Refusal, match="No bill is waiting"):
        batches.make_batch(TODAY)
    with pytest.raises(IntegrityError), transaction.atomic():
        Transmission.objects.create(bill=Bill.objects.first(), batch=made[1], stem="X", is_corrected=False)


def test_a_full_zip_leaves_the_rest_waiting(monkeypatch):
    monkeypatch.setattr(batches, "FULL_AT_BYTES", 1)
    issued(), issued()
    assert (batches.make_batch(TODAY).sent, batches.waiting().count()) == (1, 1)


def test_queries_do_not_grow_with_the_batch():
    def queries(count):
        for _ in range(count):
            issued()
        with CaptureQueriesContext(connection) as made:
            batch = batches.make_batch(TODAY).batch
            receive(zipped({name: rejection(name) for name in members(batch)}))
        return len(made)

    queries(1)
    assert queries(1) == queries(4)


def test_a_bill_that_fails_is_held_back_until_its_record_is_corrected(monkeypatch):
    monkeypatch.setattr(batches, "MAX_INVOICES", 1)
    town, home = issued(customer=TOWN | {"recipient_code": ""}), issued()

    assert batches.make_batch(TODAY).batch is None
    assert "IPA code" in str(*batches.faults_of(town))
    assert sdi_context(town)["sdi_faults"]
    assert batches.make_batch(TODAY).batch.transmissions.get().bill == home

    correct(town, recipient_code="UFABCD")
    batches.make_batch(TODAY)
    assert values(files.invoice_file(town, TODAY)[1], "CodiceDestinatario") == ["UFABCD"]
    assert deadlines.standing(TODAY).held == 0


def test_a_letter_of_intent_needs_its_protocol_number():
    firm = Billed(yearly_use=2000, starts="2026-01-01", customer=FIRM)
    scan = Document.objects.keep("lettera.pdf", b"%PDF")
    TaxDeclaration.objects.create(
        contract=firm.contract, kind="letter_of_intent", starts_on=LETTER.starts_on, document=scan
    )
    bill = firm.bill("2026-01")
    assert [fault.code for fault in batches.make_batch(TODAY).held[bill]] == ["intent"]

    TaxDeclaration.objects.update(protocol=LETTER.protocol, filed_on=LETTER.filed_on)
    assert batches.make_batch(TODAY).sent == 1


@pytest.mark.parametrize(
    ("root", "more", "expected"),
    [
        ("RicevutaConsegna", {}, "delivered"),
        ("RicevutaScarto", {"inside": WRONG_CODE}, "rejected"),
        ("RicevutaImpossibilitaRecapito", {}, "undelivered"),
        ("RicevutaConsegna", {"namespace": PUBLIC}, "delivered"),
        ("NotificaScarto", {"namespace": PUBLIC, "inside": WRONG_CODE}, "rejected"),
        ("NotificaMancataConsegna", {"namespace": PUBLIC}, "undelivered"),
        ("NotificaDecorrenzaTermini", {"namespace": PUBLIC, "on": None}, "unanswered"),
        ("AttestazioneTrasmissioneFattura", {"namespace": PUBLIC}, "unreachable"),
    ],
)
def test_each_receipt_is_applied_kept_and_known_to_inspect_file(root, more, expected):
    file = sent()
    receipt = answer(root, f"{file}.p7m", **more)
    receive(receipt)

    assert state(file) == expected == inspect(receipt)["receipts"][0]["outcome"]
    assert files.receipt_file(SdiReceipt.objects.get())[1] == receipt


def test_a_receipt_counts_once_and_a_zips_other_files_are_skipped():
    file = sent()
    receipt = rejection(file)
    others = members(file.batch) | {"altro_RC_001.xml": answer("RicevutaConsegna", "IT1_00001.xml")}
    report = receive(zipped({"a/b_NS_001.xml": receipt} | others))

    assert (report.created, "IT1_00001.xml" in report.notes[0]) == (1, True)
    assert (receive(receipt).unchanged, receive(receipt).created) == (1, 0)
    assert files.receipt_file(SdiReceipt.objects.get()) == ("b_NS_001.xml", receipt)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"a;b\n1;2", "not an SDI receipt"),
        (rejection("IT1_00001.xml"), "no batch of ours"),
        (rejection("IT1_00001.xml")[:-9], "damaged"),
        (rejection(""), "NomeFile is missing"),
        (rejection("x", on="ieri"), "can't be read"),
        (outcome("x", "EC09"), "Esito is missing"),
        (zipped({"x_RC_001.xml": b""}), "named as an SDI receipt"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_is_refused_with_its_cause(content, cause):
    assert cause in str(*load("sdi-receipts", content).problems)


def test_a_rejected_zip_rejects_all_its_files():
    issued()
    receive(rejection(sent().batch))
    assert batches.send_again(None, LATER).sent == 2


def test_a_rejected_invoice_goes_again_with_the_current_record_and_so_does_its_credit_note():
    first = sent()
    bill = first.bill
    receive(rejection(first))
    assert files.live_transmission(bill).again_by == day("2026-02-11")
    note = issuing.cancel(bill, "Errore", TODAY)
    assert "must be sent first" in str(*batches.make_batch(LATER).held[note])

    correct(bill, tax_code=NEW_CODE)
    ((name, file),) = members(batches.send_again([bill], LATER).batch).items()
    assert name != str(first)
    assert values(file, "Numero") + values(file, "Data") == [bill.number, "2026-02-05"]
    assert values(file, "CodiceFiscale") == [NEW_CODE]
    assert values(*members(batches.make_batch(LATER).batch).values(), "CodiceFiscale") == [NEW_CODE]
    with pytest.raises(Refusal, match="Only a rejected"):
        batches.send_again([bill], LATER)


def test_a_file_uploaded_twice_stays_delivered_whichever_receipt_comes_first():
    one, other = sent(), sent()
    receive(answer("RicevutaConsegna", one))
    receive(rejection(one, sdi_id="112"))
    receive(rejection(other, sdi_id="113"))
    again = batches.send_again([other.bill], LATER).batch.transmissions.get()
    receive(answer("RicevutaConsegna", other))
    receive(rejection(again))

    assert (state(one), state(other), deadlines.standing(LATER).rejected) == ("delivered", "delivered", 0)


def test_a_public_bodys_answer_outlasts_the_delivery_and_a_credit_note_closes_a_refusal():
    yes, no = sent(customer=TOWN), sent(customer=TOWN)
    receive(
        zipped({"1": outcome(yes, "EC01"), "2": outcome(no, "EC02"), "3": answer("RicevutaConsegna", no)})
    )
    assert (state(yes), state(no), deadlines.standing(LATER).rejected) == ("accepted", "refused", 1)

    issuing.cancel(no.bill, "Rifiutata", LATER)
    assert (batches.make_batch(LATER).sent, deadlines.standing(LATER).rejected) == (1, 0)


def test_the_first_page_warns_from_the_thirteenth_day(as_role, set_today):
    issued()
    for today, role, is_shown in (("17", "credit", False), ("18", "credit", True), ("18", "operator", False)):
        set_today(f"2026-02-{today}")
        assert ("within 12 days: 1" in as_role(role).get("/admin/").text) == is_shown


def test_the_credit_desk_makes_a_batch_and_sends_a_rejected_invoice_again(as_role, set_today):
    def url(name, *args):
        return reverse(f"admin:billing_sdibatch_{name}", args=args)

    set_today("2026-02-07")
    client, bill = as_role("credit"), issued()
    issued(customer=TOWN | {"recipient_code": ""})
    assert "Send by 17/02/2026" in client.get(url("changelist")).text

    page = client.post(url("new"), follow=True).text
    assert "Invoices in the batch: 1" in page
    assert "held back: 1" in page
    assert xml.is_zip(client.get(url("file", SdiBatch.objects.get().pk)).getvalue())

    receive(rejection(files.live_transmission(bill)))
    page = client.get(url("changelist")).text
    assert page.index("CodiceFiscale non valido") < page.index("Send by 11/02/2026") < page.index("IPA code")
    assert "Electronic invoices rejected: 1" in client.get("/admin/").text

    again = f"{url('sdi-again')}?id={bill.pk}"
    correct(bill, postcode="")
    assert "whole address" in client.post(again).text
    correct(bill, postcode="20122")
    assert "The new file is ready" in client.post(again, follow=True).text
    assert "Only a rejected" in client.get(again, follow=True).text


def test_an_operator_gets_a_preview_and_then_the_very_file_that_was_sent(as_role, set_today):
    set_today(TODAY)
    client, bill = as_role("operator"), issued()
    url = reverse("admin:billing_bill_xml", args=[bill.pk])
    assert "BOZZA" in client.get(url)["Content-Disposition"]

    ((name, file),) = members(batches.make_batch(TODAY).batch).items()
    correct(bill, name="Altro Nome")
    assert client.get(url).getvalue() == file

    receive(rejection(name))
    assert "00306" in render_to_string("billing/sdi/bill.html", sdi_context(bill))
    assert client.post(reverse("admin:billing_bill_sdi-again", args=[bill.pk])).status_code == 403
