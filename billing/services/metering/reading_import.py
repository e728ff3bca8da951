"""The `readings` import: our table, e-distribuzione's curve, and the SII's flows."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.formats.metering import Cancellation, CurveDay, Dials, read_metering, table
from billing.formats.metering.found import Entry
from billing.formats.metering.load_curve import pod_in
from billing.models import Reading
from billing.models.reading import BASES
from billing.rules.metering.readings import Basis, MeterEvent
from billing.services.metering import curves, reading_words, readings
from billing.services.metering.logbook import LIVE, Logbook, Page, State, slot
from common.db.bulk import fetch, grouped
from common.errors import Invalid, Refusal
from common.importing import Importer, Report
from common.models import ImportedFile, User
from common.money import format_number
from contracts.models import SupplyPoint

COLUMNS = {"point": "pod_pdr", "read_on": "data", "f1": "f1", "meter": "matricola"}
TIMES_AVAILABLE = 2


def _rounded(value: Decimal | None, places: int) -> Decimal | None:
    """As the database will keep it, so that the same value compares equal next time."""
    return value and round(value, places)


class ReadingsImporter(Importer):
    kind = "readings"
    title = gettext_lazy("Readings and load curves")
    description = gettext_lazy(
        "The SII's electricity and gas XML, zipped or not; e-distribuzione's load curve, with the POD in "
        "the file's name; or a table like the template."
    )
    # Customer care may add a reading by hand, but not files of them.
    permission = "common.add_importedfile"
    columns = table.COLUMNS

    def __init__(self, today: date, author: User | None = None, point: str = "") -> None:
        """`point` is the POD or PDR that the user says the file is about."""
        super().__init__(today, author)
        self.point = point.strip().upper()

    def run(self, name: str, content: bytes, *, dry_run: bool = False) -> Report:
        # The name that is kept tells whose the curve was.
        name = name[-180:]
        if self.point and not pod_in(name):
            name = f"{self.point}_{name}"
        return super().run(name, content, dry_run=dry_run)

    def repeats(self, earlier: ImportedFile) -> bool:
        pod = pod_in(self.name)
        return pod_in(earlier.document.name) == pod and self.point in ("", pod)

    def load(self, content: bytes) -> None:
        found = read_metering(content, self.name)
        self.report.problems += found.problems
        self.report.notes += found.notes
        entries = [each if each.point else replace(each, point=self.point) for each in found.entries]
        if not all(entry.point for entry in entries):
            raise Refusal(
                _(
                    "The curve does not say whose it is. Put the POD in the file's name, upload it from the "
                    "point's consumption page, or use --point on the command line."
                )
            )
        points = fetch(SupplyPoint.objects.all(), "code", (entry.point for entry in entries))
        self.points = {point.code: point for point in points}
        self._check(entries, has_columns=found.formats == {"table"})
        if self.report.problems:
            return
        book = Logbook(points)
        self.passed_over = 0
        for code, own in grouped(entries, lambda entry: entry.point).items():
            self._store_readings(book.pages[self.points[code].pk], own)
        book.save(self.author)
        days = [entry for entry in entries if isinstance(entry, CurveDay)]
        self._store_curves(days)
        self._describe([row for page in book.pages.values() for row in page.new], days)

    def _check(self, entries: Sequence[Entry], *, has_columns: bool) -> None:
        said = set()
        for entry in entries:
            try:
                self._check_entry(entry)
            except Invalid as fault:
                # A curve's fault would be repeated for each of its days.
                if has_columns or (entry.place.file, str(fault)) not in said:
                    column = COLUMNS.get(fault.field, "") if has_columns else ""
                    self.report.problems.append(entry.place.problem(str(fault), column))
                said.add((entry.place.file, str(fault)))

    def _check_entry(self, entry: Entry) -> None:
        if self.point not in ("", entry.point):
            message = _("The file is about %(found)s, not %(wanted)s.")
            raise Invalid("point", message, found=entry.point, wanted=self.point)
        if entry.point not in self.points:
            message = _("No supply point has the code %(code)s. Import the supplies first.")
            raise Invalid("point", message, code=entry.point[:20])
        if isinstance(entry, Dials):
            readings.check(self._row(entry), self.today)
        elif isinstance(entry, CurveDay) and entry.wh:
            if not self.points[entry.point].is_electricity:
                raise Invalid("point", _("A gas point has no load curve."))
            if entry.day > self.today:
                raise Invalid("read_on", _("%(day)s is in the future."), day=f"{entry.day:%d/%m/%Y}")

    def _row(self, entry: Dials) -> Reading:
        row = readings.new(
            self.points[entry.point],
            entry.day,
            {band: _rounded(value, 3) or Decimal(0) for band, value in entry.dials.items()},
            entry.kind,
            meter=entry.meter,
            event=entry.event.value,
            factor=_rounded(entry.factor, 6),
            peak_kw=_rounded(entry.peak_kw, 3),
            origin=(entry.place.file or self.name)[-200:],
            recorded_on=self.today,
            author=self.author,
        )
        if not entry.is_validated:
            row.state, row.remark = State.HELD, _("The distributor did not validate it.")
        return row

    def _store_readings(self, page: Page, entries: Sequence[Entry]) -> None:
        last_word: dict[tuple[date, str, str], Dials | Cancellation] = {}
        for entry in entries:
            if isinstance(entry, Dials):
                last_word[entry.day, entry.kind, entry.event] = entry
            elif isinstance(entry, Cancellation):
                last_word |= {(entry.day, kind, MeterEvent.NONE): entry for kind in entry.kinds}
        news = []
        cancelled: dict[Cancellation, bool] = {}
        for key, word in last_word.items():
            if isinstance(word, Cancellation):
                cancelled[word] = self._cancel(page, page.slots[key]) or cancelled.get(word, False)
            elif self._is_news(page, row := self._row(word), is_correction=word.is_correction):
                is_new = not any(old.state in LIVE for old in page.slots[slot(row)])
                self.report.count(is_new=is_new, changed=True)
                news.append(row)
            else:
                self.report.unchanged += 1
        for has_changed in cancelled.values():
            self.report.count(is_new=False, changed=has_changed)
        page.add(news)

    def _cancel(self, page: Page, rows: Sequence[Reading]) -> bool:
        live = [row for row in rows if row.state in LIVE]
        for row in live:
            remark = _("Cancelled by the distributor, in %(file)s.") % {"file": self.name}
            page.decide(row, State.DISCARDED, remark, None)
        return bool(live)

    def _is_news(self, page: Page, row: Reading, *, is_correction: bool) -> bool:
        """An old file that comes again must not undo a correction, or what a person decided."""
        twins = page.twins(row)
        if any(old.state in LIVE for old in twins):
            return False
        if twins and not (is_correction and all(old.decided_by_id is None for old in twins)):
            self.passed_over += 1
            return False
        return True

    def _store_curves(self, entries: Sequence[CurveDay]) -> None:
        for code, own in grouped(entries, lambda entry: entry.point).items():
            peak_kw = Decimal(4 * max(max(entry.wh, default=0) for entry in own)) / 1000
            if peak_kw > TIMES_AVAILABLE * (self.points[code].available_kw or peak_kw):
                message = _(
                    "The curve of %(code)s reaches %(peak)s kW, far above its power. Is it this point's?"
                )
                self.report.notes.append(message % {"code": code, "peak": format_number(peak_kw, 1)})
        days = {(self.points[entry.point].pk, entry.day): entry.wh for entry in entries}
        for key, before in curves.store(days, self.name).items():
            if before or days[key]:
                self.report.count(is_new=not before, changed=before != list(days[key]))

    def _describe(self, rows: Sequence[Reading], days: Sequence[CurveDay]) -> None:
        if held := sum(row.state == State.HELD for row in rows):
            message = _("Readings to check: %(count)d. No bill uses them until someone accepts them.")
            self.report.notes.append(message % {"count": held})
        if self.passed_over:
            message = _("Readings left out, because they were replaced or discarded earlier: %(count)d.")
            self.report.notes.append(message % {"count": self.passed_over})
        self.report.headers = [_("POD or PDR"), _("Date"), _("Kind"), _("Reading"), _("State"), _("Remark")]
        shown = sorted(rows, key=lambda row: row.state != State.HELD)[: self.SAMPLE_ROWS]
        self.report.sample = [
            [
                row.point,
                row.read_on,
                BASES[row.kind],
                reading_words.dials(row.dials),
                State(row.state),
                row.remark,
            ]
            for row in shown
        ]
        self.report.sample += [
            [
                day.point,
                day.day,
                BASES[Basis.CURVE],
                f"{format_number(Decimal(sum(day.wh)) / 1000)} kWh",
                "",
                "",
            ]
            for day in days[: self.SAMPLE_ROWS]
        ]
