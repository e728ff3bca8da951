"""One real bill of each kind that the bolletta lays out in its own way. They need stretched tariffs."""

from decimal import Decimal as D

from billing.models import Bonus, Item, Payment
from billing.services.bills import issuing
from billing.services.receivables import ledger
from contracts.models import Distributor, SupplyPoint
from contracts.rules.offer import Charge, Per
from tests.bank import sign_mandate
from tests.billed import Billed, flat_offer
from tests.story import day

LONG_NAME = (
    "Azienda Speciale Consortile per i Servizi alla Persona dei Comuni dell’Alta Valle e della Bassa "
    "Pianura Orientale <Ufficio Ragioneria> & Economato"
)


def add_items(home, *items):
    for kind, amount in items:
        Item.objects.create(
            contract=home.contract, kind=kind, amount=D(amount), arose_on=day("2026-01-20"), about="prova"
        )


def household():
    """By bands and direct debit, with a year behind it, a bonus, the TV licence and some credit."""
    energy = Charge(label="Energia", f1=D("0.147"), f2=D("0.158"), f3=D("0.122"), adds_losses=True)
    home = Billed(flat_offer(energy, Charge(label="Quota fissa", per=Per.YEAR, price=D(120))))
    home.change(pays_tv_licence=True)
    Distributor.objects.update(emergency_phone="800 000 000")
    sign_mandate(home)
    Bonus.objects.create(
        contract=home.contract, starts_on=day("2026-01-01"), ends_on=day("2026-12-31"), yearly=146
    )
    for on, kwh in (("2024-12-31", 0), ("2025-04-30", 300), ("2025-08-31", 720), ("2025-12-31", 990)):
        home.read(on, kwh, kwh + 50, kwh + 90)
    home.read("2026-02-28", 1150, 1190, 1260, kind="self")
    payment = Payment(reference="P", customer=home.contract.customer, paid_on=day("2026-01-10"), amount=D(15))
    ledger.record_payment(payment, day("2026-01-10"))
    return home.bill("2026-02")


def gas_with_arrears():
    home = Billed(gas=True, yearly_use=1400)
    home.read("2025-12-31", 1000)
    home.bill("2026-01")
    home.bill("2026-02")
    home.read("2026-03-10", 1700)
    add_items(home, ("cmor", "90"), ("interest", "1.20"), ("indemnity", "-30"), ("notice_fee", "5"))
    return home.bill("2026-03")


def opening():
    return Billed(starts="2026-01-12", yearly_use=2000).bill("2026-01")


def nothing_used():
    home = Billed()
    home.read("2025-12-31", 500)
    home.read("2026-01-31", 500)
    return home.bill("2026-01")


def closing():
    return Billed(yearly_use=2000, ends_on=day("2026-01-20"), deposit=100).bill("2026-01")


def settlement():
    home = Billed(yearly_use=3650, ends_on=day("2026-01-31"))
    home.read("2025-12-31", 0)
    home.bill("2026-01")
    home.read("2026-01-31", 510)
    return home.bill("2026-02")


def credit_note():
    return issuing.cancel(household(), "Lettura attribuita a un altro contatore", day("2026-03-10"))


def credit_note_of_a_refund():
    return issuing.cancel(closing(), "Data di cessazione errata", day("2026-02-10"))


def public_body():
    """Under split payment, with the longest names and the largest figures."""
    street = "Piazzale dei Caduti di Tutte le Guerre e delle Vittime del Lavoro 128/B, scala C"
    customer = {"kind": "public_body", "split_payment": True, "name": LONG_NAME, "street": street}
    office = Billed(yearly_use=9_000_000, customer=customer, point={"power_kw": 900})
    SupplyPoint.objects.update(street=street)
    return office.bill("2026-01")


def prescribed():
    home = Billed(starts="2024-01-01", billed_from=day("2024-01-01"), yearly_use=3650)
    sign_mandate(home)
    return home.bill("2026-01", "2026-03-01")


def held_draft():
    home = Billed(starts="2024-01-01", billed_from=day("2024-01-01"), yearly_use=3650)
    home.bill("2024-02", "2026-02-01", approve=False)
    return home.draft


ISSUED = (
    household,
    gas_with_arrears,
    opening,
    nothing_used,
    closing,
    settlement,
    credit_note,
    credit_note_of_a_refund,
    public_body,
    prescribed,
)
