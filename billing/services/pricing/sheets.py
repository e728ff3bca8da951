"""Publishing an offer, and its paperwork."""

from collections.abc import Iterator
from datetime import date

from django.conf import settings
from django.db import transaction
from django.utils import translation
from django.utils.translation import gettext as _

from billing.models import Sheet
from billing.services.pricing.sheet_content import SheetContent
from common import pdf
from common.errors import Refusal
from common.models import Document, User
from contracts.models import Offer
from contracts.services import offers

Kind = Sheet.Kind


def needed(offer: Offer) -> Iterator[tuple[Sheet.Kind, bool]]:
    """Each kind, and whether it is the households' copy. An offer open to all has both."""
    if offer.for_households:
        yield from ((kind, True) for kind in Kind)
    if offer.for_others:
        yield from ((kind, False) for kind in (Kind.SUMMARY, Kind.CONDITIONS))


def file_name(offer: Offer, kind: str, *, household: bool) -> str:
    return f"{kind}-{offer.code}-v{offer.version}-{'domestici' if household else 'altri-usi'}.pdf"


def render(
    offer: Offer, kind: Sheet.Kind, today: date, *, household: bool, is_preview: bool = False
) -> bytes:
    content = SheetContent(offer, today, household=household)
    # Worked out before the switch to Italian, so that a refusal is in the user's language.
    figures = content.figures(kind)
    with translation.override("it"):
        context = (
            figures | content.words() | {"is_preview": is_preview, "is_sandbox": settings.FORNITURA_SANDBOX}
        )
        return pdf.render(f"sheets/{kind}.html", context, "css/sheets.css")


def _render_all(offer: Offer, today: date) -> dict[tuple[Sheet.Kind, bool], bytes]:
    return {
        (kind, household): render(offer, kind, today, household=household)
        for kind, household in needed(offer)
    }


def _keep(
    offer: Offer, rendered: dict[tuple[Sheet.Kind, bool], bytes], today: date, author: User | None
) -> None:
    for (kind, household), content in rendered.items():
        document = Document.objects.keep(file_name(offer, kind, household=household), content)
        Sheet.objects.create(
            offer=offer,
            kind=kind,
            for_households=household,
            issued_on=today,
            document=document,
            author=author,
        )


def publish(offer: Offer, today: date, author: User | None = None) -> None:
    """Freeze a draft and issue its documents: both, or neither."""
    if faults := offers.faults(offer):
        raise Refusal(" ".join(faults))
    seen = Offer.objects.filter(pk=offer.pk).values().get()
    rendered = _render_all(Offer(**seen), today)  # slow, so outside the transaction
    with transaction.atomic():
        offers.lock_draft(offer)
        if Offer.objects.filter(pk=offer.pk).values().get() != seen:
            raise Refusal(_("Someone changed the draft in the meantime. Check it, and publish it again."))
        _keep(offers.freeze(offer, today), rendered, today, author)


def issue(offer: Offer, today: date, author: User | None = None) -> None:
    """A published offer's documents, with today's tariffs and forward prices."""
    if offer.is_draft:
        raise Refusal(_("Publish the draft first."))
    rendered = _render_all(offer, today)
    with transaction.atomic():
        _keep(offer, rendered, today, author)
