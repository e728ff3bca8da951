"""The SDI, which answers each batch on the next working day with a ZIP of unsigned receipts."""

import zipfile
from collections.abc import Iterator
from datetime import date
from io import BytesIO

from backoffice.demo import portfolio
from billing.models import Transmission
from billing.rules.sdi import State
from billing.services.sdi.receipts import SdiReceiptsImporter
from common.errors import Refusal
from contracts.models import Customer

UNKNOWN_RECIPIENT = "ERRATO0"
NAMESPACE = "http://ivaservizi.agenziaentrate.gov.it/docs/xsd/fattura/messaggi/v1.0"
REJECTION = (
    "<ListaErrori><Errore><Codice>00311</Codice>"
    "<Descrizione>CodiceDestinatario non valido</Descrizione></Errore></ListaErrori>"
)


def answer(today: date) -> None:
    unanswered = Transmission.objects.filter(
        is_live=True,
        state=State.SENT,
        batch__made_on__lt=today,
        bill__contract__customer__in=portfolio.with_newcomers(),
    )
    rows = unanswered.select_related("batch", "bill__contract__customer").defer("bill__data").order_by("pk")
    if not rows:
        return
    buffer = BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for sent in rows:
            for kind, root, details in _answers(sent.bill.contract.customer, today):
                archive.writestr(f"{sent.stem}_{kind}_001.xml", _receipt(sent, root, details))
    name = f"sdi-immaginario-{today}.zip"
    report = SdiReceiptsImporter(today).run(name, buffer.getvalue())
    if report.problems:
        raise Refusal(f"{name}: {report.problems[0]}")


def _answers(customer: Customer, today: date) -> Iterator[tuple[str, str, str]]:
    if customer.recipient_code == UNKNOWN_RECIPIENT:
        yield "NS", "RicevutaScarto", REJECTION
    elif customer.recipient_code or customer.pec:
        yield "RC", "RicevutaConsegna", f"<DataOraConsegna>{today}T09:00:00</DataOraConsegna>"
        if customer.kind == Customer.Kind.PUBLIC_BODY:
            yield "NE", "NotificaEsito", "<EsitoCommittente><Esito>EC01</Esito></EsitoCommittente>"
    else:
        yield (
            "MC",
            "RicevutaImpossibilitaRecapito",
            f"<DataMessaADisposizione>{today}</DataMessaADisposizione>",
        )


def _receipt(sent: Transmission, root: str, details: str) -> str:
    return (
        f'<?xml version="1.0" encoding="UTF-8"?>\n<sdi:{root} xmlns:sdi="{NAMESPACE}" versione="1.0">'
        f"<IdentificativoSdI>{sent.pk}</IdentificativoSdI><NomeFile>{sent}</NomeFile>"
        f"<DataOraRicezione>{sent.batch.made_on}T17:00:00</DataOraRicezione>{details}"
        f"<MessageId>{sent.pk}</MessageId><Note>Inventata per la demo, priva di valore.</Note></sdi:{root}>\n"
    )
