"""The keys by which a request names a record."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from common.api.fields import Known
from common.errors import Invalid
from contracts.models import Contract, Customer, Distributor, Offer, SupplyPoint


def customer(**options: Any) -> Known:
    unknown = _("No customer has the code %(code)s.")
    return Known(Customer.objects.all(), "code", unknown, source="customer", **options)


def point(**options: Any) -> Known:
    unknown = _("No supply point has the code %(code)s.")
    options = {"help_text": "The POD or PDR."} | options
    return Known(SupplyPoint.objects.all(), "code", unknown, source="point", **options)


def distributor() -> Known:
    about = "Its name. If left out, it is told by the start of the POD or PDR."
    unknown = _("No distributor is called %(code)s. Leave it out, and the point's code will tell.")
    return Known(Distributor.objects.all(), "name", unknown, required=False, help_text=about)


def offer(**options: Any) -> Known:
    """Its latest published version."""
    return Known(Offer.objects.published(), "code", _("No published offer has the code %(code)s."), **options)


def contract_on(point: SupplyPoint, customer: Customer) -> Contract:
    """The customer's latest there."""
    if contract := point.contracts.filter(customer=customer).order_by("starts_on").last():
        return contract
    raise Invalid("supply_point", str(_("This customer has no contract on that point.")))
