"""A bill's pages, from its frozen content alone."""

from typing import Any

from django.conf import settings

from billing.models import Item
from billing.rules.bills.assembly import prescription_limit
from billing.rules.bills.content import Content, Group, Kind
from billing.rules.bills.scontrino import scontrino
from billing.services.bolletta import chart, tables, words
from common import pdf
from common.money import total
from common.speed import without_gc
from common.workdays import plus

# More would push the contacts off the front page. The prescription notice takes all their room.
OVERDUE_ON_THE_FRONT = 3
OFFER_BOX_LINES = 3
# With more lines the offer box runs on to the third page, and the essentials follow it there.
LINES_ON_THE_SECOND_PAGE = 18


@without_gc()
def as_pdf(content: Content, *, with_details: bool = False) -> bytes:
    """A content with no number is a draft, and is marked as a preview."""
    context = _context(content) | {"details": tables.details(content) if with_details else None}
    return pdf.render("bolletta/bolletta.html", context, "css/bolletta.css")


def _context(content: Content) -> dict[str, Any]:
    others = [entry for entry in content.entries if entry.group == Group.OTHER]
    customer, overdue = content.heading.customer, content.payable.overdue
    receipt, sale_lines = scontrino(content), tables.sale_lines(content)
    lines = len(others) + len(sale_lines) + len(content.heading.offer.charges) + len(content.messages)
    lines += sum(len(offer.charges) + OFFER_BOX_LINES for offer in content.heading.former_offers)
    return words.basics(content) | {
        "is_sandbox": settings.FORNITURA_SANDBOX,
        "has_long_address": max(len(customer.name), len(customer.postal_address.street)) > 60,
        "consumption": tables.quantity(content.consumption, 0),
        "basis": words.CONSUMPTION.get(content.basis) if content.basis else "",
        "is_estimated": any(month.is_estimated for month in content.new_months),
        "overdue_total": total(each.amount for each in overdue),
        "has_many_overdue": len(overdue) > (0 if content.prescribed else OVERDUE_ON_THE_FRONT),
        "has_ended": content.kind in (Kind.CLOSING, Kind.SETTLEMENT),
        "scontrino": receipt,
        "quotas": tables.quotas(receipt, content),
        "use": words.use(content),
        "pcs": content.months[-1].supply.pcs if content.months else content.heading.point.calorific_value,
        "others": others,
        "offers": [*content.heading.former_offers, content.heading.offer],
        "sale_lines": sale_lines,
        "essentials_start_a_page": not content.cancels and lines <= LINES_ON_THE_SECOND_PAGE,
        "readings": tables.readings(content),
        "used": tables.consumption(content),
        "recalculations": tables.recalculations(content),
        "vat_lines": tables.vat_lines(content),
        "chart": chart.of(content.history, content.first),
        "has_indemnity": any(e.amount < 0 and e.item_kind == Item.Kind.INDEMNITY for e in others),
        "has_cmor": any(e.amount > 0 and e.item_kind == Item.Kind.CMOR for e in others),
        "prescribed_from": min((month.first for month in content.months), default=None),
        "prescribed_through": min(content.last, plus(prescription_limit(content.issued_on), -1)),
        "not_prescribed": content.to_pay - content.prescribed,
    }
