import json

from billing.models import Invoice, Payment
from billing.services.exports import INVOICES
from tests.api.caller import cause, faults, part
from tests.billed import Billed
from tests.story import Story, day, make_contract

# A real household bill of January 2026, which came to 191,47 €.
JANUARY = {
    "supply": {"commodity": "electricity", "use": "domestic", "resident": True, "power_kw": "6"},
    "offer": {"price": "0.09", "losses": "added", "yearly_fee": "72"},
    "months": [{"month": "2026-01", "consumption": {"F0": "803"}, "dispatch": "0.0253055"}],
}


def invoice_for(contract, **changes):
    days = {"issued_on": "2026-01-02", "due_on": "2026-01-22"}
    return {"number": "2026/0001", "supply_point": contract.point.code, "total": "184.30", **days} | changes


def test_an_invoice_takes_the_customers_credit_and_is_stored_once(api):
    billing, contract = api(), make_contract()
    code = contract.customer.code
    billing.create("payments", reference="ANTICIPO", paid_on="2026-01-01", amount="84.30", customer_code=code)
    invoice = billing.create("invoices", **invoice_for(contract))

    assert part(invoice, "total", "outstanding", "customer_code", "pdf_url") == (
        "184.30",
        "100.00",
        code,
        None,
    )
    assert billing.read("invoices/2026/0001") == invoice
    (exported,) = json.loads(INVOICES.write("json", day("2026-02-02")))
    keys = ("number", "supply_point", "issued_on", "due_on", "total", "outstanding", "interest")
    assert part(invoice, *keys) == part(exported, *keys)
    assert part(billing.read(f"balances/{code}"), "overdue", "not_yet_due", "credit") == (
        "100.00",
        "0.00",
        "0.00",
    )

    assert billing.post("invoices", invoice_for(contract)).status_code == 200
    for change in ({"total": "1.00"}, {"due_on": "2026-01-01"}, {"tv_licence": "200.00"}):
        assert faults(billing.post("invoices", invoice_for(contract, **change))) == (
            400,
            (*change, "invalid"),
        )
    unknown = invoice_for(contract, number="2", supply_point="IT001E99999999")
    assert faults(billing.post("invoices", unknown)) == (400, ("supply_point", "invalid"))
    assert Invoice.objects.count() == 1


def test_a_payment_revokes_a_request_for_suspension_at_once(api, set_today):
    story, bank = Story().requested("100"), api()
    set_today(story.today)
    paid = {
        "reference": "BON/1",
        "paid_on": str(story.today),
        "amount": "120.00",
        "invoice_number": story.invoice.number,
    }
    payment = bank.create("payments", **paid)

    assert [kind for kind, _ in story.requests] == ["suspension", "revocation"]
    assert bank.column("requests", "revokes") == [None, story.request_rows[0].number]
    assert part(payment, "unallocated", "warnings") == ("20.00", [])
    assert [part(each, "part", "amount") for each in payment["allocations"]] == [("supply", "100.00")]
    assert Payment.objects.get().author == bank.user

    assert bank.post("payments", paid).status_code == 200
    assert faults(bank.post("payments", paid | {"amount": "1.00"})) == (400, ("amount", "invalid"))
    assert faults(bank.post("payments", paid | {"paid_on": "2027-01-01"})) == (400, ("paid_on", "invalid"))
    assert Payment.objects.count() == 1


def test_a_crm_learns_which_balances_have_moved(api):
    story, crm = Story(), api()
    paid, late, future = story.bill(), story.bill(), story.bill(due="2026-02-02")
    story.on("2026-01-20").pay(100, paid)
    returned = story.on("2026-01-25").pay(10, late)
    story.on("2026-01-30").reverse(returned)

    assert crm.column("invoices", "number", unpaid="true") == [late.number, future.number]
    assert crm.column("invoices", "number", overdue="true") == [late.number]
    assert crm.column("invoices", "number", balance_changed_from="2026-01-30") == [late.number]
    assert crm.column("payments", "reversed_on", reversed_from="2026-01-30") == ["2026-01-30"]
    assert crm.column("payments", "amount", invoice_number=paid.number) == ["100.00"]


def test_our_own_bill_has_its_documents(api, set_today):
    home = Billed(yearly_use=2000)
    bill, site = home.bill("2026-01"), api("operator")
    set_today("2026-02-05")
    (shown,) = site.read("bills", customer_code=home.contract.customer.code)["results"]

    assert part(shown, "number", "to_pay", "last_day") == (bill.number, str(bill.to_pay), "2026-01-31")
    assert site.read(f"invoices/{bill.number}")["pdf_url"] == shown["pdf_url"]
    assert site.column("documents", "url", customer_code=shown["customer_code"]) == [shown["pdf_url"]]
    assert f"<Numero>{bill.number}<".encode() in site.get(shown["xml_url"]).getvalue()


def test_a_bill_is_simulated(api):
    site = api("operator")
    bill = site.post("bill-simulations", JANUARY).json()
    assert abs(float(bill["total"]) - 191.47) <= 0.05
    assert part(bill["lines"][0], "from", "to") == ("2026-01-01", "2026-01-31")

    assert "No published offer" in cause(site.post("bill-simulations", JANUARY | {"offer": "NESSUNA"}))
    for field, change in {
        "supply.power_kw": {"supply": {"commodity": "electricity", "use": "domestic"}},
        "offer.prize": {"offer": {"prize": "1"}},
        "months.0.used_before": {"months": [JANUARY["months"][0] | {"used_before": "-1"}]},
    }.items():
        status, (found, _code) = faults(site.post("bill-simulations", JANUARY | change))
        assert (status, found) == (400, field)
