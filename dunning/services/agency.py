"""Handing cases to a collection agency. The timeline goes on meanwhile."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.services.receivables import interest
from common.db.bulk import batched
from common.errors import Refusal
from common.exporting import Export
from common.models import User
from common.money import ZERO
from contracts.models import Customer
from dunning.models import Case, Event, Handover
from dunning.rules import bans, coverage
from dunning.rules.facts import Debt
from dunning.services.handover import record_handover
from dunning.services.timeline.advance import CHUNK
from dunning.services.timeline.gather import CaseFile, gather


def _debts(file: CaseFile, today: date) -> list[Debt]:
    """Only what a notified notice lists, and nothing that is on hold."""
    facts = file.facts
    if not file.case.is_open or bans.holds(facts, today):
        return []
    notified = [notice for notice in facts.notices if notice.notified_on]
    return [debt for debt in coverage.not_held(facts.debts, facts, today) if coverage.covered(debt, notified)]


def _files(cases: QuerySet[Case]) -> Iterator[list[CaseFile]]:
    for ids in batched(list(cases.order_by("pk").values_list("pk", flat=True)), CHUNK):
        yield gather(Case.objects.filter(pk__in=ids).select_related("referral"))


def _rows(files: Sequence[CaseFile], today: date) -> Iterator[dict[str, Any]]:
    accrued = interest.of_customers((file.case.contract.customer_id for file in files), today)
    for file in files:
        case, customer = file.case, file.case.contract.customer
        debtor = {
            "agency": case.referral and case.referral.agency,
            "customer_code": customer.code,
            "customer_name": customer.name,
            "tax_id": customer.tax_id,
            "address": ", ".join(customer.postal_lines),
            "mobile": customer.mobile,
            "email": customer.email,
            "pec": customer.pec,
            "supply_point": case.contract.point.code,
        }
        # With nothing left to collect there is still a row, so that the agency stops.
        blank = dict.fromkeys(("invoice", "due_on", "notified_on")) | {"outstanding": ZERO, "interest": ZERO}
        yield from [
            debtor | _debt(file, debt, accrued[debt.invoice_id].amount) for debt in _debts(file, today)
        ] or [debtor | blank]


def _debt(file: CaseFile, debt: Debt, accrued: Decimal) -> dict[str, Any]:
    invoice = file.invoices[debt.invoice_id]
    days = [
        each.notified_on for each in file.facts.notices if each.notified_on and coverage.covered(debt, [each])
    ]
    return {
        "invoice": invoice.number,
        "due_on": invoice.due_on,
        "notified_on": min(days),
        "outstanding": invoice.unpaid,
        "interest": accrued,
    }


COLLECTIONS = Export(
    "collections",
    gettext_lazy("Cases with collection agencies"),
    "dunning.export_case",
    {
        "agency": "Agenzia",
        "customer_code": "Codice cliente",
        "customer_name": "Denominazione",
        "tax_id": "Codice fiscale o partita IVA",
        "address": "Indirizzo",
        "mobile": "Telefono",
        "email": "Email",
        "pec": "PEC",
        "supply_point": "POD/PDR",
        "invoice": "Fattura",
        "due_on": "Scadenza",
        "notified_on": "Mora notificata il",
        "outstanding": "Da recuperare",
        "interest": "Interessi maturati",
    },
    lambda today: (
        row for files in _files(Case.objects.exclude(referral=None)) for row in _rows(files, today)
    ),
)


@transaction.atomic
def refer(cases: Sequence[Case], agency: str, today: date, author: User | None = None) -> Handover:
    """Those that qualify and are with no agency yet. The handover's size says how many they were."""
    Customer.objects.lock(case.contract.customer_id for case in cases)
    free = Case.objects.filter(pk__in=[case.pk for case in cases], referral=None)
    chosen = [file for files in _files(free) for file in files if _debts(file, today)]
    if not chosen:
        raise Refusal(_("None of them can go: a case needs a notified notice, no hold, and no other agency."))
    rows = [row | {"agency": agency} for row in _rows(chosen, today)]
    table = replace(COLLECTIONS, rows=lambda today: rows).write("csv", today)
    handover = record_handover("AGE", table, len(chosen), today, author, agency=agency)
    Case.objects.filter(pk__in=[file.case.pk for file in chosen]).update(referral=handover)
    text = f"{agency} · {handover}"
    Event.objects.bulk_create(
        Event(case=file.case, kind=Event.Kind.REFERRED, happened_on=today, author=author, text=text)
        for file in chosen
    )
    return handover


@transaction.atomic
def recall(case: Case, text: str, today: date, author: User) -> None:
    Customer.objects.lock([case.contract.customer_id])
    if not Case.objects.filter(pk=case.pk).exclude(referral=None).update(referral=None):
        raise Refusal(_("This case is with no agency."))
    Event.objects.create(case=case, kind=Event.Kind.RECALLED, happened_on=today, author=author, text=text)
