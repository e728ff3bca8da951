"""Finding a customer by whatever the caller can tell."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import reduce
from operator import or_
from typing import Any

from django.db import models
from django.db.models import Case, Prefetch, Q, QuerySet, Value, When
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from billing.models import Bill, Invoice, Plan
from common.models import Counter
from contracts.models import Application, CareLetter, Contract, Customer, Matter, Voltura
from contracts.models.address import ADDRESS_FIELDS
from contracts.models.customer import BILLING_FIELDS
from contracts.rules import points, search
from contracts.services.parties import compact
from dunning.models import Letter

FEWEST_CHARACTERS = 2
# Letters and digits together, or too many digits for a phone: it is no name, address or postcode.
_ONLY_A_CODE = re.compile(r"(?=.*\d)(?=.*[A-Z]).*|\d{11,}")

Clue = tuple[StrOrPromise, str]  # what matched, and its value


@dataclass
class Match:
    customer: Customer
    clues: list[Clue] = field(default_factory=list)


def find(query: str, most: int) -> list[Match]:
    """Whole codes and numbers first, then names, then the customer's other details, then a supply's."""
    query = " ".join("".join(each if each.isprintable() else " " for each in query).split())
    if len(query) < FEWEST_CHARACTERS:
        return []
    exact = _by_number(query)
    ids, needles = list(exact), search.needles(query)
    if needles and not (exact and _ONLY_A_CODE.fullmatch(compact(query))):
        for candidates in _by_text(needles):
            if len(ids) < most:
                ids += [pk for pk in dict.fromkeys(candidates[:most]) if pk not in ids]
    supplies = Contract.objects.select_related("point").order_by("-starts_on", "pk")
    customers = Customer.objects.prefetch_related(Prefetch("contracts", supplies)).in_bulk(ids[:most])
    return [Match(customers[pk], exact.get(pk) or _clues(customers[pk], needles)) for pk in ids[:most]]


def _numbered(code: str) -> Iterator[tuple[StrOrPromise, type[models.Model], str, str]]:
    """Each indexed column that could hold this code: its label, its table, and the way to the customer."""
    yield _("customer code"), Customer, "code", ""
    if any(map(str.isdigit, code)):
        yield _("codice fiscale"), Customer, "tax_code", ""
        yield _("partita IVA"), Customer, "vat_number", ""
    if points.is_pod(code) or points.is_pdr(code):
        for holder in (Contract, Application, Voltura):
            yield _("POD or PDR"), holder, "point__code", "customer__"
    documents: dict[type[models.Model], str] = {}
    if Counter.NUMBER.fullmatch(code):
        documents = {
            **dict.fromkeys((Bill, Plan), "contract__customer__"),
            Letter: "case__contract__customer__",
            **dict.fromkeys((CareLetter, *Matter.__subclasses__()), "customer__"),
        }
    for table, path in (documents | {Invoice: "contract__customer__"}).items():
        yield table._meta.verbose_name or "", table, "number", path


def _by_number(query: str) -> dict[int, list[Clue]]:
    code = compact(query)
    spellings = {query, query.upper(), query.lower(), code, re.sub(r"^IT(?=\d{11}$)", "", code)}
    sources, selects = list(_numbered(code)), []
    for position, (_label, table, column, path) in enumerate(sources):
        rows = table._default_manager.filter(**{f"{column}__in": spellings})
        if column != "code":
            rows = rows.filter(**{f"{path}anonymised_on": None})
        selects.append(
            rows.order_by().annotate(source=Value(position)).values_list(f"{path}id", column, "source")
        )
    found: dict[int, list[Clue]] = {}
    for pk, value, position in sorted(selects[0].union(*selects[1:]), key=lambda row: (row[2], -row[0])):
        found.setdefault(pk, [(capfirst(sources[position][0]), value)])
    return found


def _by_text(needles: Sequence[str]) -> Iterator[QuerySet[Any, int]]:
    """Each is read only if those before it have left room."""
    as_whole_words = Q(*(("search_name__contains", f" {needle.strip()} ") for needle in needles))
    in_the_name = Q(*(("search_name__contains", needle) for needle in needles))
    yield (
        Customer.objects.containing(needles)
        .filter(anonymised_on=None)
        .order_by(Case(When(as_whole_words, 0), When(in_the_name, 1), default=2), "search_name", "pk")
        .values_list("pk", flat=True)
    )
    on_the_point = [Q(point__search_text__contains=needle) for needle in needles]
    on_either = [
        Q(point__search_text__contains=each) | Q(customer__search_text__contains=each) for each in needles
    ]
    supplies = (
        Contract.objects.filter(reduce(or_, on_the_point), *on_either, customer__anonymised_on=None)
        .order_by("customer__search_name", "customer_id")
        .values_list("customer_id", flat=True)
    )
    # No index serves an OR across two tables, so one word is tied to each table in turn.
    longest = max(needles, key=len)
    yield supplies.filter(point__search_text__contains=longest)
    if len(needles) > 1:
        yield supplies.filter(customer__search_text__contains=longest)


def _clues(customer: Customer, needles: Sequence[str]) -> list[Clue]:
    """The fewest details that account for every word."""
    if all(needle in customer.search_name for needle in needles):
        return [next(_details(customer))[0]]
    details, missing, clues = list(_details(customer)), set(needles), []
    while missing:
        clue, haystack = max(details, key=lambda detail: sum(needle in detail[1] for needle in missing))
        if not (found := {needle for needle in missing if needle in haystack}):
            break
        clues.append(clue)
        missing -= found
    return clues


def _details(customer: Customer) -> Iterator[tuple[Clue, str]]:
    for name in ("name", "code", "tax_code", "vat_number", "contact_person", "mobile", "email", "pec"):
        label = Customer._meta.get_field(name).verbose_name  # type: ignore[union-attr]
        yield (capfirst(label), getattr(customer, name)), customer.haystack(name)
    yield (_("Address"), customer.address), customer.haystack(*ADDRESS_FIELDS)
    yield (_("Billing address"), ", ".join(customer.postal_lines)), customer.haystack(*BILLING_FIELDS)
    for point in (contract.point for contract in customer.contracts.all()):
        yield (_("POD or PDR"), point.code), point.haystack("code")
        yield (_("Supply address"), point.address), point.haystack(*ADDRESS_FIELDS)
        yield (_("Serial number"), point.meter), point.haystack("meter")
