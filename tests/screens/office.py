from importlib import import_module

from billing.models import Bonus, PrintBatch, SdiBatch
from billing.services.bank import debits
from billing.services.receivables import adjustments
from common import access
from common.models import ClosingDay, Document, Receipt
from contracts.models import TaxDeclaration
from contracts.services import care_letters
from contracts.services.records import save_declaration
from dunning.models import CmorClaim
from dunning.services import arrangements, audit, handover
from tests.bank import THREE_MONTHS, camt, credit, sign_mandate, write_off
from tests.billed import Billed
from tests.files import load, load_samples
from tests.story import Story, day

FLOWS = [
    import_module(f"tests.care.{name}.pages")
    for name in (
        "applications",
        "volture",
        "service_requests",
        "endings",
        "price_changes",
        "deposits",
        "complaints",
        "customer",
    )
] + [import_module(f"tests.{name}.pages") for name in ("reports", "api")]


def furnish(user):
    """At least one record of every kind. Returns the day on which it all stands."""
    story = Story().notified()
    load_samples()
    story.run()
    handover.hand_over_letters(story.today, user)
    story.on("2026-03-02").run().hand_over()
    story.hold()
    ClosingDay.objects.create(day=day("2026-12-07"), name="Patrono")
    declaration = TaxDeclaration(contract=story.contract, kind="reduced_vat", starts_on=story.today)
    save_declaration(declaration, ("firmata.pdf", b"%PDF-1.7"))
    load("readings", f"pod;data;lettura\n{story.contract.point};31/01/2026;100\n")
    _bills(story.today)
    _money(story, user)
    care_letters.issue(care_letters.Draft(story.contract, "base"), story.today)
    access.record_export(user, "Fatture")
    for flow in FLOWS:
        flow.furnish(user, story.today)
    return story.today


def _bills(today):
    home, _parked = Billed(yearly_use=2000), Billed()
    Bonus.objects.create(contract=home.contract, starts_on=today, ends_on=today, yearly=146)
    home.bill("2026-02", today)


def _money(story, user):
    today = story.today
    sign_mandate(story)
    debits.present(debits.collectable(day("2026-03-05"), "CORE"), day("2026-03-05"), "cbi", "CORE", today)
    load("statements", camt(credit("12.34", "ignoto", on=today)), today)
    adjustments.propose(write_off(story.invoice, 5, today, user))
    arrangements.agree_plan(story.case, [story.invoice], today, **THREE_MONTHS)
    CmorClaim.objects.create(number="CMOR-0", case=story.case, unpaid=10, amount=10, claimed_on=today)
    document = Document.objects.keep("ricevuta.eml", b"From: x")
    Receipt.objects.create(document=document, identity="x", kind="accettazione", happened_on=today)
    SdiBatch.objects.create(document=Document.objects.keep("IT_F0001.zip", b"PK"), made_on=today)
    addresses = Document.objects.keep("STA-0.csv", b"numero_bolletta")
    PrintBatch.objects.create(number="STA-0", made_on=today, size=0, addresses=addresses)
    audit.run(today)
