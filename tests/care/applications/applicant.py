"""An applicant, with no PDF made unless a test asks for it."""

from dataclasses import replace
from decimal import Decimal
from functools import cache
from io import BytesIO

from pypdf import PdfWriter

from billing.models import Sheet
from billing.services.applications import activation, daily, signing, steps
from billing.services.applications.orders import Order, Supply
from billing.services.pricing import sheets
from common.models import Document
from contracts.models import Application, CareLetter, Offer, Seller
from contracts.models.application import Pack
from contracts.services import bundled
from contracts.services.parties import Party
from tests.story import day

POD, PDR, IBAN = "IT777E00000001", "07770000000001", "IT60X0542811101000000123456"
OTHER_IBAN = "IT51X0000000000000000000001"
ADDRESS = {"street": "Via Nuova 1", "postcode": "20121", "city": "Milano", "province": "MI"}
ANNA = Party(kind="household", name="Anna Nuova", tax_code="ZZZZAA80A41F205O", **ADDRESS)
FIRM = Party(kind="business", name="Forno Nuovo S.r.l.", vat_number="12345670017", **ADDRESS)


@cache
def blank_pdf():
    writer, buffer = PdfWriter(), BytesIO()
    writer.add_blank_page(595, 842)
    writer.write(buffer)
    return buffer.getvalue()


def with_papers(offer):
    if not Seller.objects.exists():
        bundled.load_fictitious_seller()
    offer = Offer.objects.published().get(code=offer) if isinstance(offer, str) else offer
    if not offer.sheets.exists():
        document = Document.objects.keep("scheda.pdf", blank_pdf())
        for kind, household in sheets.needed(offer):
            Sheet.objects.create(
                offer=offer,
                kind=kind,
                for_households=household,
                issued_on=day("2025-01-01"),
                document=document,
            )
    return offer


def light(offer="LUCE-CASA-INDICE", **changes):
    usual = {"code": POD, "yearly_use": 2400, "title": "lease", "resident": True, "power_kw": Decimal(3)}
    return Supply(commodity="electricity", offer=with_papers(offer), **usual | changes)


def gas(offer="GAS-CASA-INDICE", **changes):
    usual = {"code": PDR, "yearly_use": 900, "title": "lease"}
    return Supply(commodity="gas", offer=with_papers(offer), **usual | changes)


def order(*supplies, on="2026-01-13", **changes):
    usual = Order(
        party=ANNA,
        supplies=supplies or [light()],
        signed_on=day(on),
        channel="distance",
        payment="direct_debit",
        iban=IBAN,
    )
    return replace(usual, **changes)


def sign_all(*supplies, **changes):
    wanted = order(*supplies, **changes)
    made = signing.record(wanted, wanted.signed_on, None)
    Pack.objects.filter(document=None).update(document=Document.objects.keep("contratto.pdf", blank_pdf()))
    return [fresh(each) for each in made]


def sign(*supplies, **changes):
    return sign_all(*supplies, **changes)[0]


def fresh(application):
    return Application.objects.get(pk=application.pk)


def pass_checks(application):
    results = {each.topic: ("passed", "") for each in application.checks.all()}
    steps.record_checks(application, results, application.signed_on, None)


def confirm(application, starts_on, on="2026-01-28", **more):
    pass_checks(application)
    return activation.confirm(application, day(starts_on), day(on), None, **more)


def run(application, on):
    daily.bring_up_to_date(day(on))
    return fresh(application)


def letters(application):
    kinds = CareLetter.objects.about(application).order_by("pk").values_list("kind", flat=True)
    return [kind.removeprefix("application-") for kind in kinds]
