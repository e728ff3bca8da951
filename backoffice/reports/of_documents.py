from collections.abc import Iterator

from backoffice.reports import documents
from backoffice.reports.base import Query
from backoffice.reports.documents import Document
from backoffice.reports.shapes import Cell
from backoffice.reports.tally import Tallied, so_far


class OfDocuments(Tallied[Document]):
    """A report whose rows are documents: by default, those that charge or credit a customer."""

    record_columns = documents.COLUMNS

    def weight(self) -> int:
        return documents.weight_of_charges(so_far(self.query))

    def records(self, query: Query) -> Iterator[Document]:
        return documents.charges(query)

    def cells(self, record: Document) -> list[Cell]:
        return record.cells
