"""What a letter says, frozen as data on the day it is issued."""

from collections.abc import Sequence
from datetime import date
from functools import lru_cache
from typing import Any

from stdnum import iban

from billing.models import Instalment, Invoice, Plan
from billing.rules.instalments import GRACE_DAYS
from common.money import total
from contracts.models import Contract, Seller
from contracts.rules.terms import INTERRUPTION_WORKING_DAYS, REDUCED_POWER_SHARE, REDUCTION_DAYS
from dunning.models import Letter, LetterLine
from dunning.rules import coverage, notices, periods
from dunning.rules.facts import Debt
from dunning.rules.vocabulary import Channel, Supply
from dunning.services.letters import letter_texts, stored_terms
from dunning.services.timeline.gather import CaseFile

PRESCRIPTION_YEARS = 2

Draft = tuple[Letter, list[LetterLine]]

_in_fours = lru_cache(iban.format)


def reminder(file: CaseFile, today: date) -> Draft:
    debts = coverage.not_held(coverage.overdue(file.facts, today), file.facts, today)
    return _draft(file, Letter.Kind.REMINDER, Channel.EMAIL, debts, today)


def notice(file: CaseFile, today: date) -> Draft:
    facts = file.facts
    draft = notices.draft_notice(facts, today)
    listed = {line.invoice_id for line in draft.lines}
    debts = [debt for debt in facts.debts if debt.invoice_id in listed]
    letter, lines = _draft(file, Letter.Kind.NOTICE, draft.channel, debts, today)
    letter.warns_of_suspension = draft.warns_of_suspension
    letter.warns_of_reduction = draft.warns_of_reduction
    letter.is_repeat = draft.is_repeat

    terms, available = draft.terms, file.case.contract.point.available_kw
    letter.content |= {
        "deadline": dict(vars(periods.deadline_of(draft))),
        "working_days": terms.working_days_after_deadline,
        "grace_days": terms.grace_days,
        "wait_days": terms.wait_days_reducible if draft.warns_of_reduction else terms.wait_days_other,
        "termination_days": terms.termination_after_days,
        "reduction_days": REDUCTION_DAYS,
        "reduced_kw": available and str(available * REDUCED_POWER_SHARE),
        "has_left": facts.has_left(today),
        "is_suspended": facts.supply == Supply.SUSPENDED,
        "earlier_notices": [
            {"number": each.number, "issued_on": each.issued_on.isoformat()}
            for each in coverage.standing(facts)
            if each.notified_on and coverage.noticed(debts, [each])
        ],
    }
    return letter, lines


def interruption_notice(file: CaseFile, today: date) -> Draft:
    letter, lines = _follow_up(file, Letter.Kind.INTERRUPTION, Channel.REGISTERED, today)
    letter.content |= {"cost": str(file.interruption_cost), "working_days": INTERRUPTION_WORKING_DAYS}
    return letter, lines


def termination(file: CaseFile, today: date) -> Draft:
    return _follow_up(file, Letter.Kind.TERMINATION, notices.formal_channel(file.facts), today)


def plan(
    file: CaseFile, agreed: Plan, dues: Sequence[Instalment], debts: Sequence[Debt], today: date
) -> Draft:
    channel = Channel.EMAIL if file.facts.email else notices.formal_channel(file.facts)
    letter, lines = _draft(file, Letter.Kind.PLAN, channel, debts, today)
    letter.content |= {
        "plan": agreed.number,
        "grace_days": GRACE_DAYS,
        "instalments": [{"due_on": due.due_on.isoformat(), "amount": str(due.amount)} for due in dues],
    }
    return letter, lines


def again(file: CaseFile, old: Letter, today: date) -> Draft:
    """A letter that came back, by registered post to today's address and with today's amounts."""
    listed = set(old.lines.values_list("invoice_id", flat=True))
    debts = [debt for debt in file.facts.debts if debt.invoice_id in listed]
    letter, lines = _draft(file, Letter.Kind(old.kind), Channel.REGISTERED, debts, today)
    letter.content = old.content | letter.content
    return letter, lines


def _follow_up(file: CaseFile, kind: Letter.Kind, channel: Channel, today: date) -> Draft:
    """A letter that rests on the notices whose periods have run."""
    facts = file.facts
    ripe = [each for each in coverage.ripe(facts, today) if coverage.noticed(facts.debts, [each])]
    debts = [debt for debt in coverage.not_held(facts.debts, facts, today) if coverage.covered(debt, ripe)]
    letter, lines = _draft(file, kind, channel, debts, today)
    letter.content |= {
        "stage": facts.stage.value,
        "since": facts.since.isoformat(),
        "notices": [{"number": each.number, "notified_on": str(each.notified_on)} for each in ripe],
    }
    return letter, lines


def _draft(file: CaseFile, kind: Letter.Kind, channel: Channel, debts: Sequence[Debt], today: date) -> Draft:
    assert file.seller, "the rules issue no letter without a seller"
    contract = file.case.contract
    customer = contract.customer
    invoices = [file.invoices[debt.invoice_id] for debt in debts]
    addresses = {Channel.EMAIL: customer.email, Channel.PEC: customer.pec}
    letter = Letter(
        case=file.case,
        kind=kind,
        channel=channel.value,
        address=addresses.get(channel) or ", ".join(customer.postal_lines),
        issued_on=today,
        principal=total(invoice.unpaid for invoice in invoices),
        terms=stored_terms.dump(file.facts.terms),
        content={
            "seller": _seller(file.seller),
            **_supply(contract),
            "invoices": [_invoice(invoice, today) for invoice in invoices],
            "only_deposits": bool(invoices) and all(invoice.is_deposit for invoice in invoices),
            "has_deposit": any(invoice.is_deposit for invoice in invoices),
        },
    )
    letter.content["text"] = letter_texts.filled(file.texts[kind], letter.content, letter.principal, today)
    lines = [
        LetterLine(
            letter=letter, invoice=invoice, unpaid=invoice.unpaid, supply=debt.supply, reopened=debt.reopened
        )
        for invoice, debt in zip(invoices, debts, strict=True)
    ]
    return letter, lines


def _seller(seller: Seller) -> dict[str, Any]:
    plain = ("name", "vat_number", "address", "city", "phone", "email", "pec", "website")
    return {name: getattr(seller, name) for name in plain} | {
        "iban": _in_fours(seller.iban),
        "postage": str(seller.postage or 0),
    }


def _supply(contract: Contract) -> dict[str, Any]:
    customer, point = contract.customer, contract.point
    return {
        "customer": {
            "name": customer.name,
            "code": customer.code,
            "tax_id": customer.tax_id,
            "address": customer.postal_address,
        },
        "point": {
            "code": point.code,
            "address": point.address,
            "is_electricity": point.is_electricity,
            "is_low_voltage": point.voltage == point.Voltage.LOW,
        },
    }


def _invoice(invoice: Invoice, today: date) -> dict[str, Any]:
    oldest = invoice.consumption_from or invoice.issued_on
    return {
        "number": invoice.number,
        "issued_on": invoice.issued_on.isoformat(),
        "due_on": invoice.due_on.isoformat(),
        "total": str(invoice.total),
        "unpaid": str(invoice.unpaid),
        "tv_licence": str(invoice.unpaid_tv_licence) if invoice.unpaid_tv_licence else "",
        "is_deposit": invoice.is_deposit,
        "may_be_prescribed": not invoice.is_deposit
        and (oldest.year + PRESCRIPTION_YEARS, oldest.month, oldest.day) <= today.timetuple()[:3],
    }
