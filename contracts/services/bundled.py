"""What a new database starts with. Loading again never overwrites a manager's edits."""

from decimal import Decimal
from typing import Any

from contracts.models import GeneralTerms, Seller

_COMMON = {
    "reminder_after_days": 3,
    "notice_after_days": 10,
    "smallest_debt": Decimal(10),
    "termination_after_days": 30,
}

TERMS: dict[str, dict[str, Any]] = {
    "standard": {
        **_COMMON,
        "name": "Standard",
        "pec_days": 15,
        "registered_days": 15,
        "commercial_interest": True,
        "reminder_fee": Decimal(5),
        "notice_fee": Decimal(10),
        "suspension_fee": Decimal(20),
        "reactivation_fee": Decimal(10),
        "gas_distributor_cost": Decimal(75),
        "bill_within_days": 90,
        "switch_word_after_the_tenth": True,
    },
    "extended": {
        **_COMMON,
        "name": "Estese",
        "pec_days": 30,
        "registered_days": 35,
        "counts_from_posting": True,
        "repeat_pec_days": 5,
        "repeat_posting_days": 7,
        "repeat_issue_days": 10,
        "grace_days": 5,
        "protected_by_post_only": True,
        "charges_postage": True,
        "closing_within_days": 28,
        "late_bill_is_always_60": True,
        "starts_within_months": 3,
        "revocation_within_days": 10,
        "deposit_at_signing": False,
    },
}

FICTITIOUS_SELLER = {
    "name": "Energia Esempio S.r.l.",
    "vat_number": "90000010158",
    "street": "Via della Prova 100",
    "postcode": "20121",
    "city": "Milano",
    "province": "MI",
    "phone": "800 000 000",
    "email": "crediti@energia.example",
    "pec": "crediti@pec.energia.example",
    "website": "www.energia.example",
    "iban": "IT51X0000000000000000000001",
    "interruption_cost": Decimal(250),
    "postage": Decimal("6.50"),
    "creditor_id": "IT20ZZZ0000090000010158",
    "cuc": "PROVA000",
}


def load_terms() -> None:
    for code, values in TERMS.items():
        GeneralTerms.objects.get_or_create(code=code, defaults=values)


def load_fictitious_seller() -> None:
    Seller.objects.get_or_create(pk=1, defaults=FICTITIOUS_SELLER)
