"""The `tariffs` import: the Portale Offerte's quarterly parameter files, or a plain table."""

import re
from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.models import Tariff
from billing.services.pricing.tariff_keys import meaning
from common.db.history import Changes
from common.errors import Refusal
from common.importing import BadRow, Importer
from common.models import ImportedFile
from common.tables import Column, Day, Number, Row, Text
from common.workdays import plus, plus_months

COLUMN_OF = {"key": "nome_parametro", "value": "valore", "starts_on": "dal", "ends_on": "al"}

_DATE_IN_NAME = re.compile(r"(?<!\d)(20\d\d)-?(0[1-9]|1[0-2])-?[0-3]\d(?!\d)")


def quarter_in(name: str) -> tuple[date, date] | None:
    found = _DATE_IN_NAME.search(name)
    if not found:
        return None
    first = date(int(found[1]), (int(found[2]) - 1) // 3 * 3 + 1, 1)
    return first, plus(plus_months(first, 3), -1)


class TariffsImporter(Importer):
    kind = "tariffs"
    title = gettext_lazy("Regulated tariffs")
    description = gettext_lazy(
        "The Portale Offerte's parameter file, whose name gives the quarter. Or a table with dates."
    )
    permission = "billing.add_tariff"
    columns = (
        Column(
            "nome_parametro",
            Text(max_length=30, check=str.lower),
            help=gettext_lazy("The component's key."),
            example="sigma1",
            aliases=("componente",),
        ),
        Column("valore", Number(places=7), example="23,04"),
        Column("dal", Day(), required=False, help=gettext_lazy("If empty, the quarter in the file's name.")),
        Column("al", Day(), required=False),
        Column("descrizione", Text(max_length=2000), required=False, help=gettext_lazy("It is not used.")),
    )

    SAMPLE_ROWS = 200

    def repeats(self, earlier: ImportedFile) -> bool:
        """Two quarters can have the very same figures."""
        return quarter_in(earlier.document.name) == quarter_in(self.name)

    def store(self, rows: list[Row]) -> None:
        self.quarter = quarter_in(self.name)
        self.known = {(each.key, each.starts_on): each for each in Tariff.objects.order_by("starts_on")}
        self.commodities = {each.key: each.commodity for each in self.known.values()}
        if self.quarter:
            # The Portale adds keys from time to time, and that must not stop its file.
            keys = [row["nome_parametro"] for row in rows if row["dal"] is None]
            unknown = [key for key in keys if not self._commodity(key)]
            rows = [row for row in rows if row["nome_parametro"] not in unknown]
            self._note(_("These are not known components, and are left out: %(keys)s."), unknown)
        if not self.quarter and rows and all(row["dal"] is None and row["al"] is None for row in rows):
            raise Refusal(
                _("The file's name has no date to give its quarter. Keep its own, or add dal and al.")
            )
        self.seen: dict[tuple[str, date], Row] = {}
        self.cut_short: list[Tariff] = []
        self.changes = Changes(Tariff)
        self.report.headers = [_("Component"), _("From"), _("Until"), _("Before"), _("After")]
        changed = [line for line in self.each(rows, self._store_row) if line]
        self.report.sample = changed[: self.SAMPLE_ROWS]
        zeros = [str(key) for key, *_days, before, after in changed if before and not after]
        self._note(_("These drop to zero. Check that they should: %(keys)s."), zeros)
        if self.report.problems:
            return
        self._keep_remainders()
        self._note(
            _("These have another value that starts later, and it still applies: %(keys)s."), self._hidden()
        )
        self.changes.save(self.author, self.name)

    def _commodity(self, key: str) -> str:
        return found.commodity if (found := meaning(key)) else self.commodities.get(key, "")

    def _note(self, message: str, keys: list[str]) -> None:
        if keys:
            self.report.notes.append(message % {"keys": ", ".join(dict.fromkeys(keys))})

    def _store_row(self, row: Row) -> Sequence[object] | None:
        """The preview's line, if the figure is not the one that applied before."""
        key, value = row["nome_parametro"], row["valore"]
        if not self._commodity(key):
            raise BadRow("nome_parametro", _("%(key)s is not a known component."), key=key)
        if (row["dal"] is None) != (row["al"] is None):
            raise BadRow("al", _("Give both days, or neither."))
        starts_on, ends_on = (row["dal"], row["al"]) if row["dal"] or not self.quarter else self.quarter
        if starts_on is None:
            raise BadRow("dal", _("The cell is empty. Fill it in."))
        if (first := self.seen.setdefault((key, starts_on), row)) is not row:
            raise BadRow.repeats(first, "nome_parametro")

        before = self._value_before(key, starts_on)
        tariff = self.known.get((key, starts_on))
        if tariff is None:
            tariff = Tariff(commodity=self._commodity(key), key=key, starts_on=starts_on)
        elif row["dal"] is None and ends_on < tariff.ends_on:
            self.cut_short.append(_remainder(tariff, plus(ends_on, 1)))
        changed = self.changes.update(tariff, {"value": value, "ends_on": ends_on, "is_invented": False})
        if changed:
            self.changes.update(tariff, {"origin": self.name[:200]})
        _check(tariff)
        if tariff.pk is None:
            self.changes.new.append(tariff)
        self.report.count(is_new=tariff.pk is None, changed=changed)
        return None if before == value else [key, starts_on, ends_on, before, value]

    def _keep_remainders(self) -> None:
        """A quarter's file says nothing of the months after it, so a longer period keeps those."""
        for rest in self.cut_short:
            # Each later period that starts at once has its own row; the old value resumes after them.
            while later := self.known.get((rest.key, rest.starts_on)):
                rest.starts_on = plus(later.ends_on, 1)
            if rest.starts_on < rest.ends_on and (rest.key, rest.starts_on) not in self.seen:
                self.changes.new.append(rest)

    def _hidden(self) -> list[str]:
        """Where two periods hold a day the later wins, even over what was just imported."""
        found = []
        for (key, starts_on), row in self.seen.items():
            ends_on = row["al"] or plus(plus_months(starts_on, 3), -1)
            found += [
                str(later)
                for later in self.known.values()
                if later.key == key
                and starts_on < later.starts_on <= ends_on
                and later.value != row["valore"]
                and (key, later.starts_on) not in self.seen
            ]
        return found

    def _value_before(self, key: str, day: date) -> Decimal | None:
        earlier = [each for (name, starts_on), each in self.known.items() if name == key and starts_on <= day]
        return earlier[-1].value if earlier else None


def _remainder(tariff: Tariff, starts_on: date) -> Tariff:
    kept = ("commodity", "key", "ends_on", "value", "origin", "is_invented")
    return Tariff(starts_on=starts_on, **{name: getattr(tariff, name) for name in kept})


def _check(tariff: Tariff) -> None:
    try:
        tariff.full_clean(validate_unique=False, validate_constraints=False)
    except ValidationError as error:
        field, messages = next(iter(error.message_dict.items()))
        raise BadRow(COLUMN_OF.get(field, ""), messages[0]) from error
    if tariff.ends_on < tariff.starts_on:
        raise BadRow("al", _("The last day is before the first."))
