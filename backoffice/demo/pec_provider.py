"""The PEC provider's receipts, laid out as real ones are but with no signature."""

from datetime import date, datetime, time
from email.mime.application import MIMEApplication
from email.mime.multipart import MIMEMultipart
from email.mime.text import MIMEText
from email.utils import format_datetime
from xml.sax.saxutils import escape

from backoffice.demo import names
from common.mail import pec
from contracts.services.bundled import FICTITIOUS_SELLER
from dunning.models import Letter
from dunning.services.letters import receipts

DOMAIN = "gestore-immaginario.example"
FAILURE = "errore-consegna"
# The subject's prefix, what became of the message, and when.
KINDS = {
    pec.ACCEPTANCE: ("ACCETTAZIONE", "è stato accettato dal sistema ed inoltrato", time(9, 0, 4)),
    pec.DELIVERY: ("CONSEGNA", "è stato consegnato nella casella di destinazione", time(9, 0, 11)),
    FAILURE: ("AVVISO DI MANCATA CONSEGNA", "non è stato consegnato: casella piena", time(9, 0, 11)),
}


def carry(letter: Letter, today: date) -> None:
    kinds = [] if letter.posted_on else [pec.ACCEPTANCE]
    kinds.append(FAILURE if letter.address.startswith(names.FULL_MAILBOX) else pec.DELIVERY)
    for kind in kinds:
        content = _receipt(letter, kind, today)
        receipt = pec.read_receipt(content)
        assert receipt
        receipts.take(receipt, content, today)


def _receipt(letter: Letter, kind: str, today: date) -> bytes:
    prefix, outcome, at = KINDS[kind]
    when = datetime.combine(today, at, pec.ROME)
    sent = letter.message
    assert sent
    sender, recipient = FICTITIOUS_SELLER["pec"], escape(letter.address)
    identity = f"{letter.number}.{kind}@{DOMAIN}"
    details = [f"<consegna>{recipient}</consegna>"] if kind != pec.ACCEPTANCE else []
    if kind == FAILURE:
        details.append("<errore-esteso>5.2.2 - casella piena</errore-esteso>")
    data = f"""<?xml version="1.0" encoding="UTF-8"?>
<postacert tipo="{kind}" errore="{"altro" if kind == FAILURE else "nessuno"}">
  <intestazione>
    <mittente>{sender}</mittente>
    <destinatari tipo="certificato">{recipient}</destinatari>
    <risposte>{sender}</risposte>
    <oggetto>{escape(sent.subject)}</oggetto>
  </intestazione>
  <dati>
    <gestore-emittente>Gestore Immaginario</gestore-emittente>
    <data zona="{when:%z}"><giorno>{when:%d/%m/%Y}</giorno><ora>{when:%H:%M:%S}</ora></data>
    <identificativo>{identity}</identificativo>
    <msgid>{escape(sent.message_id)}</msgid>
    {"".join(details)}
  </dati>
</postacert>
"""
    text = (
        f'Il giorno {when:%d/%m/%Y} alle ore {when:%H:%M:%S} il messaggio "{sent.subject}", '
        f'indirizzato a "{letter.address}", {outcome}.\n\nRicevuta inventata per la demo, priva di valore.\n'
    )
    certified = MIMEApplication(data.encode(), "xml")
    certified.add_header("Content-Disposition", "inline", filename="daticert.xml")
    mail = MIMEMultipart(
        boundary=f"----{letter.number}", _subparts=[MIMEText(text, "plain", "utf-8"), certified]
    )
    mail["From"] = f"posta-certificata@{DOMAIN}"
    mail["To"] = str(sender)
    mail["Subject"] = f"{prefix}: {sent.subject}"
    mail["Date"] = format_datetime(when)
    mail["Message-ID"] = f"<{identity}>"
    mail["X-Ricevuta"] = kind
    mail["X-Riferimento-Message-ID"] = sent.message_id
    return mail.as_bytes()
