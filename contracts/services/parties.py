"""Who signs: a customer that we know by a tax code, or a new one."""

from dataclasses import asdict, dataclass, replace
from datetime import date

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext as _

from common.errors import Invalid
from common.models import Counter
from contracts.models import Customer

SERIES = "CL"
CONSENTS = ("marketing_consent", "partners_consent", "profiling_consent")


@dataclass(frozen=True)
class Party:
    """What a person says of themselves. For a customer that we know, the codes are enough."""

    kind: str = ""
    name: str = ""
    tax_code: str = ""
    vat_number: str = ""
    small_firm: bool = False
    street: str = ""
    postcode: str = ""
    city: str = ""
    province: str = ""
    contact_person: str = ""
    mobile: str = ""
    email: str = ""
    pec: str = ""
    billing_street: str = ""
    billing_postcode: str = ""
    billing_city: str = ""
    billing_province: str = ""
    bill_delivery: str = Customer.BillDelivery.PAPER
    recipient_code: str = ""
    cig: str = ""
    split_payment: bool = False
    marketing_consent: bool = False
    partners_consent: bool = False
    profiling_consent: bool = False
    customer_id: int | None = None  # tells apart customers that were imported with the same codes


def compact(code: str) -> str:
    return "".join(code.split()).upper()


def find(party: Party) -> Customer | None:
    """A person's home and their one-person firm share a codice fiscale, and are two customers."""
    tax_code, vat_number = compact(party.tax_code), compact(party.vat_number)
    codes = [code for code in (tax_code, vat_number) if code]
    found = Customer.objects.filter(Q(tax_code__in=codes) | Q(vat_number__in=codes)).order_by("pk")
    if party.kind:
        is_household = Q(kind=Customer.Kind.HOUSEHOLD)
        found = found.filter(is_household if party.kind == Customer.Kind.HOUSEHOLD else ~is_household)
    known = min(found, key=lambda each: each.pk != party.customer_id, default=None)
    if known:
        for field, given in (("tax_code", tax_code), ("vat_number", vat_number)):
            if given and getattr(known, field) not in ("", given):
                message = _("The other code is that of %(name)s (%(code)s), but this one is not. Check both.")
                raise Invalid(field, message, name=known.name, code=known.code)
    return known


def as_new_customer(party: Party, signed_on: date) -> Customer:
    """Checked, and not yet saved. A ValidationError names every field that is wrong."""
    values = asdict(replace(party, vat_number=compact(party.vat_number)))
    del values["customer_id"]
    consents = {f"{name}_on": signed_on if values.pop(name) else None for name in CONSENTS}
    customer = Customer(**values, **consents)
    errors: dict[str, list[ValidationError]] = {}
    try:
        customer.full_clean(exclude=["code"], validate_unique=False, validate_constraints=False)
    except ValidationError as error:
        errors = error.update_error_dict(errors)
    for field, message in _code_problems(customer).items():
        errors.setdefault(field, [ValidationError(message)])
    if errors:
        raise ValidationError(errors)
    return customer


def _code_problems(customer: Customer) -> dict[str, str]:
    if customer.kind == Customer.Kind.HOUSEHOLD and len(customer.tax_code) != 16:
        return {"tax_code": _("A household needs a person's codice fiscale, of 16 characters.")}
    if customer.kind == Customer.Kind.BUSINESS and not customer.vat_number:
        return {"vat_number": _("A business needs a partita IVA.")}
    if not customer.tax_id:
        return {"tax_code": _("Give a codice fiscale, a partita IVA, or both.")}
    return {}


@transaction.atomic
def find_or_create(party: Party, signed_on: date) -> Customer:
    """The customer, locked until commit. One that we know stays as it is, whatever else the party says."""
    if not (customer := find(party)):
        # The counter's lock comes first, so that two requests can't both create the same person.
        Counter.objects.select_for_update().get_or_create(series=f"{SERIES}-{signed_on.year}")
        customer = find(party) or _create(party, signed_on)
    Customer.objects.lock([customer.pk])
    return customer


def _create(party: Party, signed_on: date) -> Customer:
    try:
        customer = as_new_customer(party, signed_on)
    except ValidationError as error:
        field, messages = next(iter(error.message_dict.items()))
        raise Invalid("" if field == NON_FIELD_ERRORS else field, messages[0]) from error
    while not customer.code or Customer.objects.filter(code=customer.code).exists():
        (customer.code,) = Counter.objects.take(SERIES, signed_on.year, 1)
    customer.save()
    return customer
