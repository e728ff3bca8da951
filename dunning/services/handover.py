"""Letters and requests leaving the office. Each is checked again, under its customer's lock, as it leaves."""

import zipfile
from collections.abc import Sequence
from datetime import date
from io import BytesIO
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from common import clock, jobs
from common.errors import Refusal
from common.models import Counter, Document, User
from common.workdays import Calendar
from contracts.models import Customer, Distributor
from dunning.formats import tables
from dunning.models import Event, Handover, Letter, Request
from dunning.rules.periods import interruption_day
from dunning.services.letters.rendering import document_of
from dunning.services.timeline.runs import react_or_park

# A web request renders at most this many; a larger batch waits for the PDF worker.
RENDER_ON_THE_SPOT = 40
LETTERS_PER_BATCH = 2_000

SERVICES: dict[str, str] = {
    Request.Kind.SUSPENSION: "sospensione",
    Request.Kind.INTERRUPTION: "interruzione",
    Request.Kind.TERMINATION: "cessazione_amministrativa",
    Request.Kind.REVOCATION: "revoca",
    Request.Kind.REACTIVATION: "riattivazione",
}


def _check_again(
    rows: QuerySet[Letter] | QuerySet[Request], today: date, author: User | None
) -> tuple[set[int], set[int]]:
    """Returns the customers, all locked, and those of them whose case is faulty and could not be checked."""
    customer_ids = set(rows.values_list("case__contract__customer_id", flat=True))
    Customer.objects.lock(customer_ids)
    return customer_ids, react_or_park(customer_ids, today, author)


def record_handover(
    prefix: str,
    table: bytes,
    size: int,
    today: date,
    author: User | None,
    **to: Any,
) -> Handover:
    (number,) = Counter.objects.take(prefix, today.year, 1)
    return Handover.objects.create(
        number=number,
        **to,
        handed_over_on=today,
        size=size,
        document=Document.objects.keep(f"{number}.csv", table),
        author=author,
    )


def hand_over_letters(today: date, author: User | None = None) -> Handover:
    if not clock.calendar().is_working(today):
        raise Refusal(_("Letters leave on working days, and today is not one."))
    with transaction.atomic():
        waiting = Letter.objects.to_post().order_by("pk")
        customer_ids, faulty = _check_again(waiting[:LETTERS_PER_BATCH], today, author)
        checked = customer_ids - faulty
        if letters := list(waiting.filter(case__contract__customer_id__in=checked)):
            handover = _post(letters, today, author)
            react_or_park(checked, today, author)
            return handover
    raise Refusal(_left_behind() if faulty else _("No registered letter is waiting."))


def _left_behind() -> str:
    return _("What is waiting could not be checked, because its case is faulty. See Daily runs.")


def _post(letters: Sequence[Letter], today: date, author: User | None) -> Handover:
    table = tables.write(tables.AddressRow, map(_address_row, letters))
    handover = record_handover("LOT", table, len(letters), today, author)
    Letter.objects.filter(pk__in=[letter.pk for letter in letters]).update(handover=handover)
    kind = Event.Kind.LETTER_HANDED_OVER
    Event.objects.bulk_create(
        Event(case_id=each.case_id, kind=kind, happened_on=today, letter=each, author=author)
        for each in letters
    )
    return handover


def _address_row(letter: Letter) -> tables.AddressRow:
    customer = letter.content["customer"]
    return tables.AddressRow(letter.number, letter.file_name, customer["name"], *customer["address"])


def is_ready(handover: Handover) -> bool:
    """Whether its archive can be made without a long wait."""
    return (
        handover.letters.filter(document=None).count() <= RENDER_ON_THE_SPOT or not jobs.worker_is_running()
    )


def letters_archive(handover: Handover) -> bytes:
    buffer = BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("indirizzi.csv", handover.document.read())
        for letter in handover.letters.select_related("document").order_by("number"):
            archive.writestr(letter.file_name, document_of(letter).read())
    return buffer.getvalue()


def may_leave(request: Request, today: date, calendar: Calendar) -> bool:
    if request.kind in Request.URGENT:
        return True
    if request.kind == Request.Kind.INTERRUPTION and request.case.contract.point.is_electricity:
        return interruption_day(today, calendar) == today
    return calendar.is_working(today)


def hand_over_requests(distributor: Distributor, today: date, author: User | None = None) -> Handover:
    with transaction.atomic():
        waiting = Request.objects.to_hand_over().filter(case__contract__point__distributor=distributor)
        customer_ids, faulty = _check_again(waiting, today, author)
        calendar = clock.calendar()
        checked = waiting.filter(case__contract__customer_id__in=customer_ids).order_by("pk")
        requests = [
            request
            for request in checked.select_related(
                "case__contract__customer", "case__contract__point", "revokes"
            )
            if may_leave(request, today, calendar)
            # Unchecked, only what gives the supply back may leave.
            and (request.kind in Request.URGENT or request.case.contract.customer_id not in faulty)
        ]
        if requests:
            return _hand_over(requests, distributor, today, author)
    # Outside the transaction, so that whatever the check revoked stays revoked.
    if faulty:
        raise Refusal(_left_behind())
    raise Refusal(_("No request can leave today for %(distributor)s.") % {"distributor": distributor})


def _hand_over(
    requests: Sequence[Request], distributor: Distributor, today: date, author: User | None
) -> Handover:
    table = tables.write(tables.RequestRow, map(_request_row, requests))
    handover = record_handover("FLU", table, len(requests), today, author, distributor=distributor)
    Request.objects.filter(pk__in=[request.pk for request in requests]).update(handover=handover)
    handover.requests.filter(kind=Request.Kind.REVOCATION).update(state=Request.State.DONE)
    kind = Event.Kind.REQUEST_HANDED_OVER
    Event.objects.bulk_create(
        Event(case_id=each.case_id, kind=kind, happened_on=today, request=each, author=author)
        for each in requests
    )
    react_or_park({request.case.contract.customer_id for request in requests}, today, author)
    return handover


def _request_row(request: Request) -> tables.RequestRow:
    customer, point = request.case.contract.customer, request.case.contract.point
    return tables.RequestRow(
        numero_richiesta=request.number,
        prestazione=SERVICES[request.kind],
        servizio="energia_elettrica" if point.is_electricity else "gas",
        pod_pdr=point.code,
        cliente=customer.name,
        codice_fiscale=customer.tax_code,
        partita_iva=customer.vat_number,
        indirizzo=point.street,
        cap=point.postcode,
        comune=point.city,
        provincia=point.province,
        data_richiesta=request.requested_on,
        riduzione_potenza=request.reduction_first if request.kind == Request.Kind.SUSPENSION else None,
        richiesta_revocata=request.revokes.number if request.revokes else "",
    )
