"""Whose contract an imported invoice is, for the table and the FatturaPA files alike."""

from datetime import date

from django.utils.translation import gettext as _

from common.importing import BadRow
from contracts.models import Contract


def contract_billed(candidates: list[Contract], issued_on: date, customer_code: str | None) -> Contract:
    """Which of a point's contracts an invoice belongs to."""
    if not candidates:
        raise BadRow("pod_pdr", _("No contract has this POD or PDR. Import the supplies first."))
    if customer_code:
        candidates = [each for each in candidates if each.customer.code == customer_code]
        if not candidates:
            raise BadRow("codice_cliente", _("This customer has no contract on that point."))
    candidates = sorted(candidates, key=lambda each: each.starts_on)
    begun = [each for each in candidates if each.starts_on <= issued_on] or candidates[:1]
    # A closing bill is issued after the next holder has moved in, so the date can't decide.
    if len({each.customer_id for each in begun}) > 1:
        raise BadRow("codice_cliente", _("This point has had several customers: say whose invoice it is."))
    return begun[-1]
