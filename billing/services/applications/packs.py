"""The contract pack: frozen at signing, made into one PDF, and sent to the customer."""

import logging
from collections.abc import Sequence
from datetime import date
from typing import Any

from django.conf import settings
from django.db import transaction
from django.template.loader import render_to_string
from django.utils import translation
from django.utils.translation import gettext_lazy as _
from stdnum import iban

from billing.models import Sheet
from billing.services.pricing import sheets
from common import pdf
from common.errors import Refusal
from common.models import Document, User
from contracts.models import Application, Customer, CustomerFile, Offer
from contracts.models.application import Pack
from contracts.services import care, care_letters

logger = logging.getLogger(__name__)

STYLE = "css/pack.css"
PAPERS = (Sheet.Kind.CONDITIONS, Sheet.Kind.SUMMARY, Sheet.Kind.COMPARISON)
CONSENTS = {
    "marketing_consent_on": "Offerte e comunicazioni commerciali del venditore",
    "partners_consent_on": "Offerte dei partner del venditore",
    "profiling_consent_on": "Profilazione",
}


def papers_of(offer: Offer, customer: Customer, today: date, author: User | None) -> list[int]:
    """The documents last issued for the offer. A bundled offer may have none yet."""
    theirs = offer.sheets.filter(for_households=customer.kind == Customer.Kind.HOUSEHOLD)
    if not theirs.exists():
        try:
            sheets.issue(offer, today, author)
        except Refusal as refusal:
            message = _("%(offer)s has no scheda sintetica yet, so it can't be signed. %(why)s")
            raise Refusal(message % {"offer": offer.name, "why": refusal}) from refusal
    latest = dict(theirs.order_by("pk").values_list("kind", "document"))
    return [latest[kind] for kind in PAPERS if kind in latest]


def freeze(applications: Sequence[Application], papers: Sequence[int]) -> list[Any]:
    first = applications[0]
    context = {
        "seller": care_letters.the_seller(),
        "customer": first.customer,
        "applications": applications,
        "first": first,
        "numbers": " e ".join(each.number for each in applications),
        "all_terms": list(dict.fromkeys(each.offer.terms for each in applications)),
        "has_switch": any(each.start_by for each in applications),
        "iban": iban.format(first.iban),
        "consents": [(purpose, getattr(first.customer, name)) for name, purpose in CONSENTS.items()],
        "is_sandbox": settings.FORNITURA_SANDBOX,
    }
    with translation.override("it"):
        front, back = (render_to_string(f"pack/{name}.html", context) for name in ("front", "back"))
    return [front, *papers, back]


def deliver(pack: Pack, today: date) -> Document:
    """The PDF. The first time, it is made, filed and sent with its letter."""
    if pack.document:
        return pack.document
    content = pdf.join(  # slow, so before the lock
        pdf.from_html(part, STYLE) if isinstance(part, str) else Document.objects.get(pk=part).read()
        for part in pack.parts
    )
    with transaction.atomic():
        Customer.objects.lock(pack.applications.values_list("customer_id", flat=True))
        stored = Pack.objects.get(pk=pack.pk)
        pack.document = stored.document or _file_and_send(stored, content, today)
    return pack.document


def _file_and_send(pack: Pack, content: bytes, today: date) -> Document:
    applications = list(pack.applications.order_by("pk"))
    first = applications[0]
    file = (f"contratto-{first.number}.pdf", content)
    document = care.attach(first, _("Contract pack"), file, today, first.author).document
    pack.document, pack.parts = document, []
    pack.save()
    pack.applications.update(obstacle="")
    if live := [each for each in applications if each.is_pending or each.contract_id]:
        context = {"application": live[0], "applications": live}
        draft = care_letters.Draft(live[0], "application-received", context, enclosure=document)
        care_letters.issue(draft, today, first.author)
    return document


def try_to_deliver(pack: Pack, today: date) -> None:
    """The signature stands even if its PDF can't be made: the page says why, and each run tries again."""
    try:
        deliver(pack, today)
    except Exception as error:
        pack.applications.update(obstacle=explain(error))


def explain(error: Exception) -> str:
    if isinstance(error, Refusal):
        return str(error)
    logger.error("An application could not go on.", exc_info=error)
    return care.in_italian(_("An unexpected error is in the server's log. The next run tries again."))


@transaction.atomic
def attach_signed_copy(
    application: Application, file: tuple[str, bytes], today: date, author: User | None
) -> CustomerFile:
    """A better scan may take the place of the first, which stays on file."""
    Customer.objects.lock([application.customer_id])
    kept = care.attach(application, _("Signed copy of the contract"), file, today, author)
    Pack.objects.filter(pk=application.pack_id).update(signed_copy=kept)
    for each in application.pack.applications.all():
        care.log(each, _("The signed copy is attached."), today, author)
    return kept
