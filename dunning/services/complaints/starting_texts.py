"""Where an answer starts from. It can't be issued until each `[…]` is filled in or removed."""

from contracts.models import Complaint
from contracts.rules.complaints import Topic
from contracts.services.care import in_italian
from dunning.services.complaints.corrections import disputed_invoice

_READINGS = "Il consumo è calcolato sulle letture [date, valori, effettive o stimate…]"
_PRICES = "Abbiamo applicato le condizioni economiche del suo contratto: [offerta e prezzi…]."

_TEXTS = {
    Topic.ANOMALOUS_AMOUNT: (
        f"Abbiamo ricontrollato %(bill)s e confrontato il consumo con quello dei periodi precedenti. "
        f"{_READINGS}. {_PRICES}\n\n"
        "L’importo dipende da [conguaglio, stima, maggior consumo o errore, con il calcolo…]."
    ),
    Topic.REBUILT_CONSUMPTION: (
        "Abbiamo ricontrollato %(bill)s. Il distributore ha accertato il guasto del contatore il "
        "[data della verifica…] e ha ricostruito i consumi del periodo [dal, al…] in base a "
        "[errore misurato o consumi storici…].\n\n"
        "Dal confronto con i suoi consumi precedenti risulta che [conclusione e calcolo…]."
    ),
    Topic.WRONG_BILL: (
        f"Abbiamo ricontrollato %(bill)s, voce per voce. {_READINGS}. {_PRICES}\n\n"
        "Per la voce che ci segnala risulta che [conclusione e calcolo…]."
    ),
    Topic.DOUBLE_BILLING: (
        "Abbiamo confrontato %(bill)s con la data e la lettura del cambio di venditore comunicate dal "
        "distributore: [data e lettura…].\n\n"
        "I consumi del periodo [dal, al…] sono di competenza di [venditore, e calcolo…]."
    ),
    Topic.BILL_DELIVERY: (
        "Abbiamo controllato l’emissione e l’invio delle sue bollette. Il contratto prevede una bolletta "
        "ogni [periodicità…]; l’ultima è stata inviata il [data e recapito…].\n\n"
        "Risulta che [causa del ritardo, o regolarità dell’invio…]."
    ),
    Topic.PAYMENTS: (
        "Abbiamo ricontrollato il suo estratto conto. Il pagamento o rimborso di [importo e data…] risulta "
        "[registrato su quale bolletta, o non pervenuto…].\n\nA oggi il saldo è di [importo…]."
    ),
    Topic.ARREARS: (
        "Abbiamo ricostruito le comunicazioni sul debito. La costituzione in mora [numero e data…] è stata "
        "notificata il [data…], con termine di pagamento al [data…].\n\n"
        "Risulta che [termini rispettati o no, ed eventuale indennizzo…]."
    ),
    Topic.CONTRACT: (
        "Abbiamo riesaminato il contratto concluso il [data e modalità…] e le comunicazioni che le abbiamo "
        "inviato. Le condizioni generali prevedono che [articolo e contenuto…].\n\n"
        "Nel suo caso risulta che [conclusione…]."
    ),
    Topic.METER: (
        "La misura dei consumi spetta al distributore, che ci ha comunicato queste letture: [date e valori…]."
        "\n\nRisulta che [conclusione…]. Può sempre comunicarci un’autolettura o chiedere la verifica del "
        "contatore."
    ),
    Topic.WORKS: (
        "I lavori sulla rete e la qualità tecnica spettano al distributore, al quale abbiamo trasmesso la "
        "sua segnalazione il [data…].\n\nIl distributore ci ha risposto che [risposta e tempi…]."
    ),
    Topic.BONUS: (
        "Applichiamo il bonus sociale in base a quanto ci comunica il Sistema informativo integrato. Per la "
        "sua fornitura risulta [periodo e importo, o nessuna comunicazione…].\n\n"
        "Nelle bollette [quali, e con quale importo…]."
    ),
    Topic.OTHER: "Abbiamo verificato [che cosa, e su quali documenti…].\n\nRisulta che [conclusione…].",
}
_INFORMATION = "Ecco le informazioni che ci ha chiesto.\n\n[Risposta, punto per punto…]"


def starting_text(complaint: Complaint) -> str:
    if not complaint.is_complaint:
        return _INFORMATION
    bill = f"la bolletta n. {complaint.invoice_number or '[numero e data…]'}"
    if invoice := disputed_invoice(complaint):
        bill += in_italian(" del %(day)s (%(total)s)", day=invoice.issued_on, total=invoice.total)
    return _TEXTS[Topic(complaint.topic)] % {"bill": bill}
