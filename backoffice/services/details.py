"""What a caller changes about themselves: where to reach them, their consents, their bank account."""

from collections.abc import Mapping
from datetime import date

from django.core.exceptions import ValidationError
from django.db import models, transaction
from django.utils.functional import lazy
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django_stubs_ext import StrOrPromise

from billing.models import Mandate, Scheme
from common.errors import Invalid, Refusal
from common.models import Counter, User
from common.templatetags.fornitura import NOTHING, cell
from contracts.models import Customer
from contracts.models.address import ADDRESS_FIELDS
from contracts.models.customer import BILLING_FIELDS
from contracts.services import care
from contracts.services.records import save_record

CONTACTS = (*ADDRESS_FIELDS, *BILLING_FIELDS, "contact_person", "mobile", "email", "pec", "bill_delivery")
CONSENTS = ("marketing_consent_on", "partners_consent_on", "profiling_consent_on")
MANDATE_SERIES = "MAN"
# The reason on a version that has its own line in the customer's history, which then doesn't repeat it.
FROM_THE_PAGE = "Scheda cliente"


def label_of(table: type[models.Model], name: str) -> str:
    label = table._meta.get_field(name).verbose_name  # type: ignore[union-attr]
    return f"{label} ({_('Billing address').lower()})" if name in BILLING_FIELDS else str(label)


def difference(table: type[models.Model], name: str, old: object, new: object) -> str:
    """`mobile: 333 1 → 333 2`."""
    choices = dict(table._meta.get_field(name).flatchoices)  # type: ignore[union-attr]
    before, after = (cell(choices.get(value, value) if choices else value) or NOTHING for value in (old, new))
    return f"{label_of(table, name)}: {before} → {after}"


def refuse_if_anonymised(customer: Customer) -> None:
    if customer.anonymised_on:
        raise Refusal(_("This customer is anonymised, and can't be changed."))


def locked(customer: Customer) -> Customer:
    """As it stands now, and held until commit."""
    Customer.objects.lock([customer.pk])
    customer = Customer.objects.get(pk=customer.pk)
    refuse_if_anonymised(customer)
    return customer


def _check(record: models.Model, fields: tuple[str, ...]) -> None:
    others = [field.name for field in record._meta.fields if field.name not in fields]
    try:
        record.full_clean(exclude=others)
    except ValidationError as error:
        field, messages = next(iter(error.message_dict.items()))
        raise Invalid(field, messages[0]) from error


def _mark(record: models.Model, author: User | None) -> None:
    vars(record).update(_change_reason=FROM_THE_PAGE, _history_user=author)


@transaction.atomic
def change_contacts(customer: Customer, values: Mapping[str, str], today: date, author: User | None) -> None:
    """Any of `CONTACTS`. A supply's own address is the point's, and stays."""
    customer = locked(customer)
    before = {name: getattr(customer, name) for name in CONTACTS}
    for name in values.keys() & CONTACTS:
        setattr(customer, name, values[name])
    _check(customer, CONTACTS)
    changed = [(name, old, new) for name, old in before.items() if (new := getattr(customer, name)) != old]
    if not changed:
        raise Refusal(_("Nothing has changed."))
    _mark(customer, author)
    save_record(customer, today)
    changes = lazy(lambda: "; ".join(difference(Customer, *each) for each in changed), str)()
    care.log(
        customer, gettext_lazy("Address or contacts changed. %(changes)s."), today, author, changes=changes
    )


@transaction.atomic
def change_consents(
    customer: Customer, given: Mapping[str, bool], on: date, source: str, today: date, author: User | None
) -> None:
    """A consent that stands keeps its date. `source` says how the customer told us."""
    if on > today:
        raise Invalid("on", _("The date can't be in the future."))
    customer = locked(customer)
    changed = [name for name in CONSENTS if name in given and given[name] != bool(getattr(customer, name))]
    if not changed:
        raise Refusal(_("Nothing has changed."))
    for name in changed:
        if not given[name] and on < getattr(customer, name):
            raise Invalid("on", _("A consent can't be withdrawn before it was given."))
        setattr(customer, name, on if given[name] else None)
        text: StrOrPromise = (
            gettext_lazy("Given on %(day)s: %(consent)s (%(source)s).")
            if given[name]
            else gettext_lazy("Withdrawn on %(day)s: %(consent)s (%(source)s).")
        )
        care.log(
            customer, text, today, author, day=on, consent=lazy(label_of, str)(Customer, name), source=source
        )
    _mark(customer, author)
    save_record(customer, today)


@transaction.atomic
def replace_mandate(
    customer: Customer, new: Mandate, today: date, author: User | None, scan: tuple[str, bytes] | None = None
) -> Mandate:
    """The one in force, if any, is revoked today. Without a reference, the new one gets the next of ours."""
    new.customer = customer = locked(customer)
    _check(new, ("iban", "holder", "scheme", "signed_on", *(("reference",) if new.reference else ())))
    if new.signed_on > today:
        raise Invalid("signed_on", _("The date can't be in the future."))
    if new.scheme == Scheme.B2B and customer.kind == Customer.Kind.HOUSEHOLD:
        raise Invalid("scheme", _("A household can't sign a B2B mandate."))
    if old := customer.mandates.filter(revoked_on=None).first():
        if (old.iban, old.holder, old.scheme) == (new.iban, new.holder, new.scheme):
            raise Invalid("iban", _("The mandate in force is already on this account."))
        old.revoked_on = max(today, old.signed_on)
        _mark(old, author)
        old.save()
        care.log(customer, gettext_lazy("Mandate %(reference)s is revoked."), today, author, reference=old)
    while not new.reference or Mandate.objects.filter(reference=new.reference).exists():
        (new.reference,) = Counter.objects.take(MANDATE_SERIES, today.year, 1)
    _mark(new, author)
    new.save()
    text = gettext_lazy(
        "New mandate %(reference)s, signed on %(day)s, on the account that ends in %(account)s."
    )
    care.log(customer, text, today, author, reference=new, day=new.signed_on, account=new.iban[-4:])
    if scan:
        care.attach(customer, f"{care.in_italian(gettext_lazy('SEPA mandate'))} {new}", scan, today, author)
    return new
