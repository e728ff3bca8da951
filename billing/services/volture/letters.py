"""Letters to the newcomer and to the one who leaves. Neither learns the other's name or debts."""

from datetime import date

from billing.models import Mandate
from billing.services.metering import reading_words
from common.models import User
from contracts.models import CareLetter, Voltura
from contracts.services.care import Subject
from contracts.services.care_letters import Draft, issue


def to_newcomer(voltura: Voltura, kind: str, today: date, author: User | None) -> CareLetter:
    mandates = Mandate.objects.filter(customer=voltura.customer_id, revoked_on=None)
    mandate = mandates.first() if voltura.contract_id else None
    return issue(_draft(voltura, voltura, kind, mandate=mandate), today, author)


def to_leaver(voltura: Voltura, kind: str, today: date, author: User | None) -> None:
    if voltura.old_contract:
        issue(_draft(voltura.old_contract, voltura, kind), today, author)


def _draft(subject: Subject, voltura: Voltura, kind: str, **more: object) -> Draft:
    context = {"voltura": voltura, "dials": reading_words.dials(voltura.dials), **more}
    return Draft(subject, f"voltura-{kind}", context, point=voltura.point)
