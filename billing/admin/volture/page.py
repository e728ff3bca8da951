"""What a voltura's page explains."""

from datetime import date
from typing import Any

from billing.admin.volture import words
from billing.models import Draft, Reading
from billing.services.metering import reading_words
from billing.services.volture import assessment, closing
from common.admin.columns import link
from contracts.admin.care_letters import state_badge
from contracts.models import CareLetter, Contract, Voltura
from contracts.models.voltura import PENDING, UNDECIDED


def context(voltura: Voltura, today: date) -> dict[str, Any]:
    if voltura.state in UNDECIDED:  # a payment may have moved the date since it was recorded
        assessment.work_out(voltura, today)
    is_pending = voltura.state in PENDING
    found: dict[str, Any] = {
        "point": voltura.point,
        "why": words.why(voltura),
        "is_pending": is_pending,
        "is_undecided": voltura.state in UNDECIDED,
        "is_live": is_pending or voltura.contract is not None,
        "is_late": not voltura.closed_on and voltura.answer_by < today and not _has_left(voltura.answer),
        "obstacles": assessment.obstacles(voltura, today) if is_pending else [],
        "fees": voltura.fee + voltura.distributor_cost,
        "dials": reading_words.dials(voltura.dials),
        "on_the_boundary": voltura.reading_day == voltura.eve,
    }
    if voltura.contract:
        rows = Reading.objects.filter(point=voltura.point, read_on=voltura.reading_day, kind="self")
        found["reading"] = rows.order_by("pk").last() if voltura.dials else None
        found["first_bill"] = voltura.contract.bills.standing().order_by("pk").first()
        found["first_draft"] = _draft(voltura.contract)
        if request := voltura.contract.security_requests.order_by("pk").first():
            found["deposit"] = link(request)
    if voltura.old_contract and found["is_live"]:
        found |= _leaver(voltura, voltura.old_contract, today)
    return found


def _has_left(letter: CareLetter | None) -> bool:
    return letter is not None and letter.sent_on is not None


def _draft(contract: Contract) -> Draft | None:
    return Draft.objects.filter(contract=contract).defer("data").first()


def _leaver(voltura: Voltura, old: Contract, today: date) -> dict[str, Any]:
    letters = CareLetter.objects.about(old).filter(
        kind__startswith="voltura-", issued_on__gte=voltura.opened_on
    )
    return {
        "old": old,
        "overdue": assessment.overdue(voltura, today).exclude(contract=voltura.contract_id or 0),
        "billed_past": closing.billed_past_the_end(voltura),
        "imported_past": closing.imported_past_the_end(voltura),
        "closing_bill": closing.closing_bill(voltura),
        "closing_draft": _draft(old) if voltura.awaits_bill else None,
        "leaver_letters": [(each, state_badge(each)) for each in letters.defer("html").order_by("-pk")],
    }
