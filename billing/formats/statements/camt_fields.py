"""The values under one element of a camt file."""

import re
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from billing.formats.statements.statement import refusal_at
from common.errors import Refusal
from common.tables import Money, cell_text, parse_date
from common.xml import Element

_AMOUNT = re.compile(r"\+?(?:[0-9]+\.?[0-9]*|\.[0-9]+)")
_ISO_DAY = re.compile(r"\d{4}-\d\d-\d\d")
_SIGNS = {"CRDT": 1, "DBIT": -1}
_MONEY = Money()


class Fields:
    """Gathered by path in one walk, which is many times faster than a search for each.

    The entries of a statement and the details of an entry are set aside, as `nested`.
    """

    def __init__(self, element: Element) -> None:
        self.line: int = element.sourceline or 0  # type: ignore[assignment]
        self.nested: list[Element] = []
        self._leaves: dict[str, list[Element]] = {}
        self._gather(element, "")

    def _gather(self, parent: Element, prefix: str) -> None:
        for child in parent:
            tag = child.tag
            if tag in ("Ntry", "TxDtls"):
                self.nested.append(child)
            elif len(child):
                # Since version 7 a party is wrapped in Pty.
                self._gather(child, prefix if tag == "Pty" else f"{prefix}{tag}/")
            else:
                self._leaves.setdefault(prefix + tag, []).append(child)

    def text(self, *paths: str) -> str:
        """The first of these paths that has any."""
        for path in paths:
            if path in self._leaves and (text := cell_text(self._leaves[path][0].text or "")):
                return text
        return ""

    def texts(self, *paths: str) -> list[str]:
        return [cell_text(leaf.text or "") for path in paths for leaf in self._leaves.get(path, ())]

    def has(self, prefix: str) -> bool:
        return any(path.startswith(prefix) for path in self._leaves)

    def currency(self, path: str) -> str:
        return cell_text(self._leaves[path][0].get("Ccy", "")) if path in self._leaves else ""

    def amounts(self, path: str) -> list[Decimal]:
        return [self._amount(path, text) for text in self.texts(path)]

    def amount(self, path: str) -> Decimal:
        return self._amount(path, self.text(path))

    def _amount(self, path: str, text: str) -> Decimal:
        if not _AMOUNT.fullmatch(text):
            raise self.unreadable(path)
        try:
            return _MONEY.parse(text.removesuffix("."), mark=".")
        except ValueError:
            raise self.unreadable(path) from None

    def sign(self) -> int:
        try:
            return _SIGNS[self.text("CdtDbtInd").upper()]
        except KeyError:
            raise self.unreadable("CdtDbtInd") from None

    def day(self, *paths: str) -> date | None:
        """The day as the bank wrote it, whatever time or zone follows."""
        for path in paths:
            if text := self.text(path):
                try:
                    return parse_date(date.fromisoformat(text[:10]) if _ISO_DAY.match(text) else text)
                except ValueError:
                    raise self.unreadable(path) from None
        return None

    def unreadable(self, path: str) -> Refusal:
        if value := self.text(path):
            message = _("“%(value)s” can't be read as %(field)s. Download the statement again.")
        else:
            message = _("%(field)s is missing. Download the statement again.")
        return refusal_at(self.line, message % {"field": path, "value": value[:60]})
