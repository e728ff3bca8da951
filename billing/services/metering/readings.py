"""Recording readings, and deciding about them."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from billing.models import Reading
from billing.rules.metering.readings import Backwards, Basis, MeterEvent, intervals, serials_differ
from billing.services.metering import reading_words
from billing.services.metering.logbook import LIVE, Logbook, Page, State, slot
from common.db.bulk import grouped
from common.errors import Invalid, Refusal
from common.models import User
from contracts.models import SupplyPoint
from contracts.rules.bands import BANDS, Band

Dials = Mapping[Band, Decimal]

LARGEST_DIAL = 10**10
LARGEST_FACTOR = 1000
LARGEST_PEAK = 10**6
SERIAL_LENGTH = 30


def new(point: SupplyPoint, day: date, dials: Dials, kind: Basis = Basis.ACTUAL, **details: Any) -> Reading:
    """A reading that is not stored yet."""
    values = {band.lower(): value for band, value in dials.items()}
    return Reading(point=point, read_on=day, kind=kind.value, **values, **details)


def check(row: Reading, today: date) -> None:
    """What no person could vouch for."""
    if row.read_on > today:
        raise Invalid("read_on", _("%(day)s is in the future."), day=f"{row.read_on:%d/%m/%Y}")
    if not row.point.is_electricity and not row.dials.keys() <= {Band.F0}:
        raise Invalid("f1", _("A gas meter has a single dial, and no bands."))
    if tuple(row.dials) not in ((Band.F0,), BANDS):
        raise Invalid("dials", _("Give either the single dial, or all of F1, F2 and F3."))
    limits = [(value, LARGEST_DIAL) for value in row.dials.values()]
    for value, limit in (*limits, (row.factor, LARGEST_FACTOR), (row.peak_kw, LARGEST_PEAK)):
        if value and not 0 < value < limit:
            raise Invalid("dials", _("%(value)s is not a value that a meter gives."), value=value)
    if len(row.meter) > SERIAL_LENGTH:
        raise Invalid("meter", _("A serial number has %(limit)d characters at most."), limit=SERIAL_LENGTH)


def latest(point: SupplyPoint, until: date) -> Reading | None:
    """The last accepted one that somebody really took."""
    real = point.readings.filter(state=State.ACCEPTED, read_on__lte=until).exclude(kind=Basis.ESTIMATED)
    # Of a day's readings, the new meter's comes first.
    on_last_day = real.filter(read_on=real.order_by("-read_on").values("read_on")[:1])
    return min(on_last_day, key=lambda row: (row.event != MeterEvent.INSTALLED, row.kind), default=None)


@transaction.atomic
def record_all(
    rows: Iterable[Reading], today: date, origin: str, author: User | None = None
) -> list[Reading]:
    """Each is accepted or held, and corrects one of its day and kind. Returns those that were news."""
    rows = list({(row.point_id, slot(row)): row for row in rows}.values())
    book = Logbook(row.point for row in rows)
    stored = []
    for point_id, own in grouped(rows, lambda row: row.point_id).items():
        stored += _add(book.pages[point_id], own, today, origin, author)
    book.save(author)
    return stored


def _add(page: Page, rows: Sequence[Reading], today: date, origin: str, author: User | None) -> list[Reading]:
    for row in rows:
        check(row, today)
        row.recorded_on, row.origin, row.author = today, origin, author
    news = [row for row in rows if not any(old.state in LIVE for old in page.twins(row))]
    page.add(news, author)
    return news


def record_self_reading(
    point: SupplyPoint, day: date, dials: Dials, today: date, author: User | None
) -> Reading:
    # The customer reads the dial that the distributor does, which may be a converter's.
    last = latest(point, day)
    row = new(point, day, dials, Basis.SELF, factor=last.factor if last else None)
    if not record_all([row], today, _("Typed in"), author):
        raise Refusal(_("This reading is already recorded."))
    return row


@transaction.atomic
def record_reported(row: Reading, today: date, origin: str, author: User | None) -> None:
    """The distributor's, from another system. As with a file, one that comes again undoes no decision."""
    check(row, today)
    if Logbook([row.point]).pages[row.point_id].twins(row):
        raise Refusal(_("This reading is already recorded."))
    record_all([row], today, origin, author)


def _open(reading: Reading) -> tuple[Logbook, Page, Reading]:
    """The reading as it stands now that the lock is ours."""
    book = Logbook([reading.point])
    page = book.pages[reading.point_id]
    row = next((each for each in page.rows(*LIVE) if each.pk == reading.pk), None)
    if row is None:
        raise Refusal(_("This reading has already been discarded or replaced."))
    return book, page, row


@transaction.atomic
def accept(reading: Reading, user: User | None) -> None:
    book, page, row = _open(reading)
    if row.state != State.HELD:
        raise Refusal(_("This reading is already accepted."))
    if doubt := next((each for each in page.doubts(row) if each.is_contradiction), None):
        advice = _(
            "Both can't be right. Correct or discard the wrong one; if the meter was replaced, record the "
            "meter change."
        )
        raise Refusal(f"{reading_words.doubt(doubt, page.point)} {advice}")
    page.decide(row, State.ACCEPTED, _("Checked. %(doubt)s") % {"doubt": row.remark}, user)
    book.save(user)


@transaction.atomic
def discard(reading: Reading, reason: str, user: User | None) -> None:
    book, page, row = _open(reading)
    was_sound = not _contradiction(page)
    page.decide(row, State.DISCARDED, reason, user)
    if was_sound:
        _refuse_contradiction(page)
    book.save(user)


def _contradiction(page: Page) -> Backwards | None:
    try:
        intervals(page.accepted.values())
    except Backwards as backwards:
        return backwards
    return None


def _refuse_contradiction(page: Page) -> None:
    if found := _contradiction(page):
        message = _(
            "The reading of %(later)s would then be lower than that of %(earlier)s. See to those first."
        )
        days = {"later": f"{found.closing.day:%d/%m/%Y}", "earlier": f"{found.opening.day:%d/%m/%Y}"}
        raise Refusal(message % days)


@transaction.atomic
def correct(reading: Reading, day: date, dials: Dials, meter: str, today: date, user: User | None) -> Reading:
    """If the correction is itself held, an accepted original of that day stays until someone decides."""
    book, page, old = _open(reading)
    was_sound = not _contradiction(page)
    details = {"meter": meter, "event": old.event, "factor": old.factor, "peak_kw": old.peak_kw}
    row = new(page.point, day, dials, Basis(old.kind), **details)
    if (day, row.dials, meter) == (old.read_on, old.dials, old.meter):
        raise Refusal(_("Nothing was changed."))
    check(row, today)
    row.recorded_on, row.origin, row.author = today, _("Corrected by hand"), user
    # Under another date the two are no rivals, and the old one must not be what the new is judged by.
    if day != old.read_on:
        page.decide(old, State.REPLACED, _("Moved to %(day)s.") % {"day": f"{day:%d/%m/%Y}"}, user)
    page.add([row], user)
    if was_sound:
        _refuse_contradiction(page)
    book.save(user)
    return row


@transaction.atomic
def change_meter(
    point: SupplyPoint, day: date, *, last: Dials, first: Dials, serial: str, today: date, author: User | None
) -> list[Reading]:
    """`last` is the old meter's, and `first` the new one's. Returns those of the two that were news."""
    book = Logbook([point])
    page = book.pages[point.pk]
    before = [row for row in page.rows(State.ACCEPTED) if row.read_on < day]
    old_serial = next((row.meter for row in reversed(before) if row.meter), "")
    if serial and old_serial and not serials_differ(serial, old_serial):
        raise Invalid("serial", _("This is the old meter's serial number."))
    doubted = [row for row in page.rows(State.HELD) if row.read_on > day and any(page.doubts(row))]
    factor = before[-1].factor if before else None
    rows = [
        new(point, day, last, event=MeterEvent.REMOVED.value, meter=old_serial, factor=factor),
        new(point, day, first, event=MeterEvent.INSTALLED.value, meter=serial),
    ]
    if not (stored := _add(page, rows, today, _("Typed in"), author)):
        raise Refusal(_("This reading is already recorded."))
    # The new meter's readings often arrive before the news of it.
    for row in doubted:
        if row.state == State.HELD and not any(page.doubts(row)):
            page.decide(row, State.ACCEPTED, _("Explained by the meter change."), author)
    book.save(author)
    return stored
