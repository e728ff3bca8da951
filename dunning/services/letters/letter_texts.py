"""The seller's own words in the letters: what they start as, and filling them in."""

from datetime import date
from decimal import Decimal
from typing import Any

from common.money import format_euros
from dunning.models import Letter, LetterText
from dunning.models.letter_text import PLACEHOLDER

_FORMAL = {"opening": "Gentile cliente,", "closing": "Distinti saluti.", "signature": "Ufficio crediti"}

DEFAULTS: dict[str, dict[str, str]] = {
    **dict.fromkeys(Letter.Kind.values, _FORMAL),
    Letter.Kind.REMINDER: _FORMAL
    | {
        "closing": "Se ha difficoltà a pagare o non riconosce un importo, ci chiami al numero {telefono}: "
        "cercheremo insieme una soluzione.\n\nGrazie dell’attenzione, e cordiali saluti."
    },
}


def load_defaults() -> None:
    for kind, words in DEFAULTS.items():
        LetterText.objects.get_or_create(kind=str(kind), defaults=words)


def filled(text: LetterText, content: dict[str, Any], amount: Decimal, today: date) -> dict[str, str]:
    values = {
        "cliente": content["customer"]["name"],
        "importo": format_euros(amount),
        "data": f"{today:%d/%m/%Y}",
        "fornitura": content["point"]["code"],
        "venditore": content["seller"]["name"],
        "telefono": content["seller"]["phone"],
    }
    return {
        name: PLACEHOLDER.sub(lambda found: values.get(found[1], found[0]), getattr(text, name).strip())
        for name in _FORMAL
    }
