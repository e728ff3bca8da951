"""A small office, and sound files of every kind that it can import."""

import json
import re
from base64 import encodebytes
from datetime import date, datetime

from benchmarks.fuzz.mutations import zipped
from billing.services.bank import debits
from billing.services.sdi import batches, files
from billing.services.volture import paper
from common.mail.pec import ROME
from dunning.models import Letter
from tests import bank
from tests.billed import Billed, stretch_tariffs
from tests.billing.formats import statement_builders as statement
from tests.billing.formats.test_fatturapa import p7m
from tests.care.volture.moving import FILLED, fill
from tests.common.tables.builders import ods, xls, xlsx
from tests.contracts import price_files
from tests.einvoices import made
from tests.files import SAMPLES, load_samples
from tests.mail_servers import receipt_for
from tests.metering import builders as metering
from tests.story import Story

TODAY = date(2026, 3, 10)
POD, PDR = "IT001E00000001", "00880000000002"

Files = dict[str, bytes]


def open_office() -> dict[str, Files]:
    """Stores what the files refer to, and returns them by importer and name."""
    stretch_tariffs("2025-01-01")
    load_samples("supplies", "invoices")
    return {
        "supplies": _supplies(),
        "invoices": _invoices(),
        "payments": {"incassi.csv": _sample("incassi.csv")},
        "statements": _statements() | _debit_reports(),
        "mandates": {"mandati.csv": _sample("mandati.csv")},
        "readings": _readings(),
        "sdi-receipts": _sdi_receipts(),
        "tariffs": _tariffs(),
        "deliveries": _deliveries(),
        "outcomes": _outcomes(),
        "indices": _indices(),
    }


def _sample(name: str) -> bytes:
    return (SAMPLES / name).read_bytes()


def _lines(*lines: str) -> bytes:
    return "".join(f"{line}\n" for line in lines).encode()


def _supplies() -> Files:
    billed = _lines(
        "codice_cliente;denominazione;tipo_cliente;partita_iva;indirizzo;cap;comune;provincia;email;pod_pdr;"
        "distributore;data_attivazione;data_cessazione;deposito;fatturato_dal;opzioni;recapito_bollette;"
        "codice_destinatario;matricola;trattamento;classe_contatore;coefficiente_c;pcs;consumo_annuo",
        "C9;Caffè Prova;impresa;90000010158;Via Prova 9;47121;Forlì;FC;caffe@example.com;00880000000009;"
        "Rete Prova;01/01/2025;31/12/2026;30,00;01/02/2025;;email;ABC1234;M9;monorario;G6;1,02;0,039;900",
    )
    return {
        "forniture.csv": _sample("forniture.csv").replace(b"Via Prova", b"Via Nuova"),
        "offerta.csv": _sample("forniture-con-offerta.csv"),
        "gas.csv": billed,
    }


def _invoices() -> Files:
    holder = {"name": "Niccolò D'Esempio", "tax_code": "ZCBBBB70A01F205Q"}
    invoice = made.written(made.bill(customer=holder, number="E-1")).replace(b"IT099E00000001", POD.encode())
    note = invoice.replace(b"TD01", b"TD04").replace(b"E-1", b"E-2")
    return {
        "fatture.csv": _sample("fatture.csv").replace(b"2026/0", b"2026/1"),
        "fattura.xml": invoice,
        "nota.xml": note,
        "fattura.xml.p7m": p7m(invoice),
        "base64.xml.p7m": encodebytes(p7m(invoice)),
        "fatture.zip": zipped({"IT12345678903_00001.xml": invoice, "IT12345678903_00002.xml": note}),
    }


def workbooks() -> Files:
    rows = [["riferimento", "data", "importo", "codice_cliente"], ["B-1", "26/01/2026", 12.5, "C000001"]]
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    as_xml = "".join(f"<table:table-row>{''.join(map(cell.format, row))}</table:table-row>" for row in rows)
    return {"incassi.xlsx": xlsx(Dati=rows), "incassi.xls": xls(rows), "incassi.ods": ods(as_xml)}


def _statements() -> Files:
    payer = statement.detail("184.30", name="Niccolò D'Esempio", text="Fattura 2026/0001", e2e="E-1")
    camt = statement.camt(
        statement.account(
            statement.balance("OPBD", "10.00"),
            statement.balance("CLBD", "195.30"),
            statement.entry("190.30", payer, statement.detail("6.00", text="C000002"), reference="R-100"),
            bank.returned("5.00", "E-0", on="2026-03-02"),
        )
    )
    movement = statement.movement("C100,00", text="FATTURA 2026/0001", reference="R-200")
    flow = _lines(*statement.flow(movement, statement.record("63", at14="RI1Bolletta di gennaio")))
    two_sided = _lines(
        f"Conto;{statement.OURS}",
        "Data;Valuta;Causale;Dare;Avere;Divisa",
        ";;Saldo iniziale;;1,00;",
        "02/03/2026;02/03/2026;Niccolò paga la fattura 2026/0001;;1.184,30;EUR",
        ";;e un acconto;;;",
        "03/03/2026;03/03/2026;Insoluto SDD AM04;5,00;;EUR",
    )
    page = (
        b"<html><table><tr><th>Data</th><th colspan='2'>Causale</th><th>Importo</th></tr>\n"
        b"<tr><td>02/03/2026</td><td>Fattura 2026/0001</td><td></td><td>5,00</td></tr></table></html>"
    )
    return {
        "camt053.xml": camt,
        "camt052.xml": camt.replace(b"BkToCstmrStmt", b"BkToCstmrAcctRpt").replace(b"Stmt>", b"Rpt>"),
        "camt054.xml": camt.replace(b"CstmrStmt", b"CstmrDbtCdtNtfctn").replace(b"Stmt>", b"Ntfctn>"),
        "cbi.xml": camt.replace(b"BkToCstmrStmt", b"CBIDlyStmtReqLogMsg"),
        "cbi-rh.txt": flow,
        "estratto-conto.csv": _sample("estratto-conto.csv"),
        "dare-avere.csv": two_sided,
        "movimenti.html": page,
        "estratti.zip": zipped({"camt.xml": camt, "rh.txt": flow}),
    }


def _debit_reports() -> Files:
    payer = Story("2026-03-02")
    bank.sign_mandate(payer)
    payer.bill(due="2026-03-05")
    on = date(2026, 3, 5)
    batch = debits.present(debits.collectable(on, "CORE"), on, "pain.008", "CORE", payer.today)
    return {
        "pain002.xml": bank.rejection(batch.number, batch.debits.get().end_to_end_id).encode(),
        "pain002-lotto.xml": bank.rejection(batch.number).encode(),
    }


def _readings() -> Files:
    quarters = ["0,125"] * 96
    electricity = metering.electricity(
        POD,
        "<MeseAnno>01/2026</MeseAnno><DatiPdp><Ka>1</Ka></DatiPdp><Misura><TipoDato>E</TipoDato>"
        f"<PotMax>3,2</PotMax>{metering.ea('28', quarters)}"
        "<EaF1>78,5</EaF1><EaF2>2</EaF2><EaF3>3</EaF3></Misura>",
    ).encode()
    gas = metering.gas(
        PDR,
        "<DatiTecnPdr><matr_mis>M1</matr_mis><coeff_corr>1.02</coeff_corr></DatiTecnPdr><DatiLettura>"
        "<data_racc>31/01/2026</data_racc><tipo_lettura>E</tipo_lettura><let_tot_prel>3176</let_tot_prel>"
        "</DatiLettura>",
    ).encode()
    changed = metering.table(PDR, "31/12/2025;900;reale;A;rimosso", "31/12/2025;0;reale;B;installato")
    return {
        "letture.csv": _sample("letture.csv").replace(b"IT001E00000007", POD.encode()),
        "cambio.csv": changed.encode(),
        f"curva_{POD}.csv": metering.curve_file({"25/10/2025": quarters, "26/10/2025": quarters}).encode(),
        "luce.xml": electricity,
        "gas.xml": gas,
        "misure.zip": zipped({"luce.xml": electricity, "gas.xml": gas}),
    }


def _sdi_receipts() -> Files:
    bill = Billed(yearly_use=2000, starts="2026-01-01").bill("2026-01")
    batches.make_batch(made.TODAY)
    stem = files.live_transmission(bill).stem
    delivered = made.answer("RicevutaConsegna", f"{stem}.xml")
    return {
        "consegna.xml": delivered,
        "scarto.xml": made.rejection(f"{stem}.xml"),
        "esito.xml": made.outcome(f"{stem}.xml", "EC02"),
        "ricevute.zip": zipped({f"{stem}_RC_001.xml": delivered}),
    }


def _tariffs() -> Files:
    return {
        "parametri_20260104.csv": _lines("nome_parametro;valore;descrizione", "sigma1;23,5;Quota fissa"),
        "tariffe.csv": _lines(
            "componente;valore;dal;al",
            "sigma1;23,5;01/01/2027;31/03/2027",
            "sigma2;1,25;01/04/2027;30/06/2027",
        ),
    }


def _notice(**contract: str) -> Letter:
    story = Story(**contract)
    story.bill()
    return story.run().letters("notice").get()


def _deliveries() -> Files:
    by_post, by_pec = _notice(), _notice(pec="cliente@pec.example")
    sent = _lines(
        "From: crediti@pec.example",
        f"To: {by_pec.address}",
        f"Subject: {by_pec.number}",
        "Message-ID: <1@pec.example>\n",
    )

    def receipt(kind: str) -> bytes:
        content = receipt_for(sent, kind, datetime(2026, 2, 3, 9, 30, tzinfo=ROME))
        return re.sub(rb"<[\d.]+@gestore", b"<2@gestore", content)  # its own id differs each time

    return {
        "recapiti.csv": _lines(
            "numero_comunicazione;data_invio;data_esito;esito",
            f"{by_post.number};03/02/2026;06/02/2026;consegnata",
        ),
        "consegna.eml": receipt("avvenuta-consegna"),
        "preavviso.eml": receipt("preavviso-errore-consegna"),
        "ricevute.zip": zipped({"1.eml": receipt("accettazione"), "2.eml": receipt("errore-consegna")}),
    }


def _outcomes() -> Files:
    point = Story().requested().contract.point.code
    return {"esiti.csv": _lines("pod_pdr;data;esito", f"{point};03/03/2026;potenza_ridotta")}


def _indices() -> Files:
    day = date(2026, 3, 2)
    hours = price_files.gme_xml(day, price_files.by_band(day))
    return {
        "indici.csv": price_files.table(
            "PUN;01/2026;;;;F1;132,50;€/MWh;no",
            "PSV;09/2026;;;;;0,41;€/Smc;sì",
            "PSV;;02/03/2026;;;;38,5;€/MWh;",
        ),
        "fasce.csv": _lines("mese;F1;F2;F3", "2026-02;0,15;0,12;0,09"),
        "gme.xml": hours,
        "gme.zip": zipped({"20260302MGPPrezzi.xml": hours}),
    }


def simulations() -> Files:
    home = {"commodity": "electricity", "use": "domestic", "power_kw": "3", "starts_on": "2026-01-10"}
    shop = {"commodity": "gas", "use": "business", "region": "Lombardia", "town": "Milano"}
    january = {"month": "2026-01", "consumption": {"F1": 70, "F2": 65, "F3": 90}, "dispatch": "0.02"}
    requests = {
        "luce.json": {"supply": home, "offer": {"price": 0.09, "yearly_fee": 72}, "months": [january]},
        "catalogo.json": {"supply": home | {"options": []}, "offer": "LUCE-CASA-INDICE", "months": [january]},
        "gas.json": {
            "supply": shop | {"meter_class": "G6", "pcs": "0.039", "reduced_vat": False},
            "offer": {"index": "PSV", "spread": "0.1"},
            "year": {"tariffs_of": "2026-01", "consumption": {"Smc": 1400}, "forward": "0.4"},
        },
    }
    return {name: json.dumps(request).encode() for name, request in requests.items()}


def voltura_forms() -> Files:
    return {"voltura.pdf": fill(paper.blank(TODAY), **FILLED)}
