"""Someone moves in. Dates are ISO text."""

from io import BytesIO

from pypdf import PdfWriter

from billing.services.volture import requests
from contracts.models import Seller, Voltura
from contracts.services import bundled
from contracts.services.parties import Party
from tests.story import day

ADDRESS = {"street": "Via Nuova 1", "postcode": "20121", "city": "Milano", "province": "MI"}
NEWCOMER = Party(kind="household", name="Noemi Arrivata", tax_code="RSSMRA80A01H501U", **ADDRESS)
IBAN = "IT60X0542811101000000123456"
CARD = ("carta.png", b"an identity card")


def ask(point, today, wanted, *, party=NEWCOMER, card=CARD, author=None, **details):
    """Signed and received today, by someone who has lived there from the date that they ask for."""
    if not Seller.objects.exists():
        bundled.load_fictitious_seller()
    usual = {
        "signed_on": today,
        "wanted_on": wanted,
        "occupied_on": wanted,
        "title": "lease",
        "resident": True,
    }
    if not point.is_electricity:
        usual |= {"use_category": "C3", "withdrawal_class": 1}
    details = {
        name: day(value) if name.endswith("_on") else value for name, value in (usual | details).items()
    }
    return requests.receive(party, point, details, day(today), author, identity_copy=card)


def move_in(point, today, wanted, **details):
    return requests.accept(ask(point, today, wanted, **details), day(today), None)


def again(voltura):
    return Voltura.objects.get(pk=voltura.pk)


def saved(writer):
    buffer = BytesIO()
    writer.write(buffer)
    return buffer.getvalue()


def fill(blank, **values):
    """As a viewer would. A ticked box or button is given by its state, such as "/Yes"."""
    writer = PdfWriter(clone_from=BytesIO(blank))
    writer.update_page_form_field_values(None, {f"voltura_{name}": value for name, value in values.items()})
    return saved(writer)


FILLED = {
    "kind": "/household",
    "name": "Niccolò D’Arrivo",
    "tax_code": "rssmra80a01h501u",
    **ADDRESS,
    "wanted_on": "01/03/2026",
    "occupied_on": "1/2/2026",
    "signed_on": "02/03/2026",
    "title": "/lease",
    "resident": "/Yes",
    "f0": "5600",
}
