"""The form as a PDF: handed out to be filled in, and kept while an operator checks it."""

import re
from datetime import date
from hashlib import sha256

from django.conf import settings
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.utils.translation import gettext as _

from common import pdf
from common.errors import Refusal
from common.importing import UPLOADS
from contracts.formats import voltura_form
from contracts.models import Commodity, GeneralTerms, Offer, SupplyPoint, Voltura
from contracts.models.address import ADDRESS_FIELDS
from contracts.services.care_letters import the_seller


def blank(today: date, point: SupplyPoint | None = None) -> bytes:
    """For a point, it has the point's own details. It says nothing of the present holder, or of debts."""
    offers = Offer.objects.on_sale(today).select_related("terms").order_by("commodity", "name")
    values = {}
    if point:
        offers = offers.filter(commodity=point.commodity)
        values = {f"point_{name}": getattr(point, name) for name in ("code", *ADDRESS_FIELDS)}
    terms = {offer.terms for offer in offers} or set(GeneralTerms.objects.all())
    context = {
        "seller": the_seller(),
        "offers": offers,
        "titles": Voltura.Title.choices,
        "has_electricity": not point or point.commodity == Commodity.ELECTRICITY,
        "has_gas": not point or point.commodity == Commodity.GAS,
        "fees": sorted({each.request_fee for each in terms}),
        "gas_costs": sorted({each.gas_voltura_cost for each in terms}),
        "is_sandbox": settings.FORNITURA_SANDBOX,
    }
    drawn = pdf.render("care/volture/form.html", context, "css/voltura-form.css", fillable=True)
    return voltura_form.finish(drawn, values)


def put_aside(content: bytes) -> str:
    """Nothing is filed until the request is recorded, and the sweep discards what nobody came back for."""
    voltura_form.read(content)
    token = sha256(content).hexdigest()
    default_storage.delete(_path(token))
    default_storage.save(_path(token), ContentFile(content))
    return token


def take_up(token: str) -> bytes:
    if not re.fullmatch("[0-9a-f]{64}", token) or not default_storage.exists(_path(token)):
        raise Refusal(_("The uploaded form is no longer here. Upload it again."))
    with default_storage.open(_path(token)) as file:
        content: bytes = file.read()
    return content


def _path(token: str) -> str:
    return f"{UPLOADS}/voltura-{token}.pdf"
