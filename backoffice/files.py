"""Every kind of file that goes in or out, for the command line and the browser alike."""

from backoffice.security.export import ACTIVITY
from billing.services import exports as billing
from billing.services.bank.mandate_import import MandatesImporter
from billing.services.bank.statement_import import StatementsImporter
from billing.services.metering.reading_import import ReadingsImporter
from billing.services.price_changes.export import PRICE_NOTICES
from billing.services.pricing.tariff_import import TariffsImporter
from billing.services.receivables.invoice_import import InvoicesImporter
from billing.services.receivables.item_export import ITEMS
from billing.services.receivables.payment_import import PaymentsImporter
from billing.services.sdi.receipts import SdiReceiptsImporter
from billing.services.volture.export import VOLTURE
from common.exporting import Export
from common.importing import Importer
from contracts.services import exports as contracts
from contracts.services.imports import SuppliesImporter
from contracts.services.index_import import IndicesImporter
from dunning.services import exports as dunning
from dunning.services.agency import COLLECTIONS
from dunning.services.complaints.export import COMPLAINTS
from dunning.services.imports import DeliveriesImporter, OutcomesImporter

IMPORTERS: dict[str, type[Importer]] = {
    importer.kind: importer
    for importer in (
        SuppliesImporter,
        InvoicesImporter,
        PaymentsImporter,
        StatementsImporter,
        MandatesImporter,
        ReadingsImporter,
        SdiReceiptsImporter,
        TariffsImporter,
        DeliveriesImporter,
        OutcomesImporter,
        IndicesImporter,
    )
}

EXPORTS: dict[str, Export] = {
    export.kind: export
    for export in (
        contracts.SUPPLIES,
        billing.INVOICES,
        billing.BILLS,
        billing.PAYMENTS,
        billing.MOVEMENTS,
        billing.ADJUSTMENTS,
        ITEMS,
        dunning.CASES,
        dunning.NOTICES,
        dunning.LETTERS,
        dunning.REQUESTS,
        dunning.CMOR,
        COLLECTIONS,
        COMPLAINTS,
        PRICE_NOTICES,
        VOLTURE,
        ACTIVITY,
    )
}
