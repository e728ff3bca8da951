"""Everything of ours that a payer may quote, kept by column because there may be a million."""

from array import array

from billing.rules.matching.records import Clue, Target

_NO_INVOICE = -1


class Targets:
    def __init__(self) -> None:
        self._clues: list[Clue] = []
        self._customer_ids = array("q")
        self._invoice_ids = array("q")
        self._written = bytearray()  # end to end
        self._starts = array("i", [0])

    def add(self, clue: Clue, customer_id: int, invoice_id: int | None = None, written: str = "") -> int:
        """Returns its row."""
        self._clues.append(clue)
        self._customer_ids.append(customer_id)
        self._invoice_ids.append(_NO_INVOICE if invoice_id is None else invoice_id)
        self._written += written.encode()
        self._starts.append(len(self._written))
        return len(self._clues) - 1

    def __getitem__(self, row: int) -> Target:
        invoice_id = None if self._invoice_ids[row] == _NO_INVOICE else self._invoice_ids[row]
        written = self._written[self._starts[row] : self._starts[row + 1]].decode()
        return Target(self._clues[row], self._customer_ids[row], invoice_id, written)
