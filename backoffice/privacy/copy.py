"""The copy that a customer may ask for: their data to read, the same for a program, and their documents."""

import json
import zipfile
from collections.abc import Iterator
from datetime import date, datetime
from io import BytesIO
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.db.models import QuerySet
from django.template.loader import render_to_string
from django.utils import timezone, translation
from django.utils.text import get_valid_filename
from django.utils.translation import gettext_lazy as _

from backoffice.privacy import inventory
from billing.models import Bill, Curve, Suggestion
from billing.services.bolletta import rendering as bolletta
from common.models import Document, User
from common.templatetags.fornitura import cell
from contracts.models import CareLetter, Customer, Seller, SupplyPoint
from contracts.services import care, care_letters
from dunning.models import Letter
from dunning.services.letters import rendering as notices

# A guess about a stranger's transfer, and what the PDFs already say.
LEFT_OUT_TABLES = {Suggestion}
LEFT_OUT_FIELDS = {"html", "packed"}


def make(customer: Customer, today: date, author: User | None) -> bytes:
    _render_what_waits(customer)
    rows = inventory.own_rows(customer)
    documents = Document.objects.filter(pk__in=set(inventory.keys_to(Document, rows))).exclude(path="")
    rows[SupplyPoint] = SupplyPoint.objects.filter(pk__in=set(inventory.keys_to(SupplyPoint, rows)))
    rows |= inventory.metering(customer)
    found = {
        table: records
        for table, own in rows.items()
        if table not in LEFT_OUT_TABLES and (records := _records(own))
    }
    for point in found.get(SupplyPoint, []):
        _hide_the_next_holders_health(point, customer)
    buffer = BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as files, translation.override("it"):
        data = {table._meta.label: [_plain(each, customer) for each in own] for table, own in found.items()}
        files.writestr("dati.json", json.dumps(data, cls=DjangoJSONEncoder, ensure_ascii=False, indent=1))
        context = {"customer": customer, "seller": Seller.objects.first(), "today": today}
        sections = [_section(table, own) for table, own in found.items() if _has_a_name(table)]
        files.writestr("dati.html", render_to_string("care/copy.html", context | {"sections": sections}))
        for document in documents.order_by("pk"):
            files.writestr(f"documenti/{document.pk}-{get_valid_filename(document.name)}", document.read())
    care.log(customer, _("A copy of the personal data was made."), today, author)
    return buffer.getvalue()


def _render_what_waits(customer: Customer) -> None:
    for bill in Bill.objects.filter(contract__customer=customer, copy__document=None):
        bolletta.document_of(bill)
    for notice in Letter.objects.filter(case__contract__customer=customer, document=None):
        notices.document_of(notice)
    for letter in CareLetter.objects.filter(customer=customer, document=None):
        care_letters.document_of(letter)


def _records(rows: QuerySet) -> list[models.Model]:
    keys = [field.name for field in _fields(rows.model) if field.is_relation]
    return list(rows.prefetch_related(*keys).order_by("pk"))


def _hide_the_next_holders_health(point: Any, customer: Customer) -> None:
    latest = point.contracts.order_by("starts_on").last()
    if latest and latest.customer_id != customer.pk:
        point.protection, point.disconnectable = "", None


def _fields(table: inventory.Table) -> Iterator[models.Field]:
    """Who on the staff did what is their data, not the customer's."""
    for field in table._meta.concrete_fields:
        if field.name not in LEFT_OUT_FIELDS and field.related_model is not User:
            yield field


def _plain(record: models.Model, customer: Customer) -> dict[str, Any]:
    values = {field.attname: getattr(record, field.attname) for field in _fields(type(record))}
    if isinstance(record, Curve):
        held = [each for each in customer.contracts.all() if each.point_id == record.point_id]
        values["wh_by_quarter_hour"] = {
            day.isoformat(): quarters
            for day, quarters in record.days.items()
            if any(each.starts_on <= day <= (each.ends_on or date.max) for each in held)
        }
    return values


def _has_a_name(named: Any) -> bool:
    """What has no translated name is the program's own book-keeping, and goes only in the JSON."""
    name = getattr(named, "_meta", named).verbose_name
    return not isinstance(name, str) or (name.isupper() and name != "ID")  # IBAN needs no translation


def _section(table: inventory.Table, records: list[models.Model]) -> dict[str, Any]:
    fields = [each for each in _fields(table) if _has_a_name(each) and not isinstance(each, models.JSONField)]
    return {
        "title": table._meta.verbose_name_plural,
        "records": [
            [(field.verbose_name, text) for field in fields if (text := _worded(record, field))]
            for record in records
        ],
    }


def _worded(record: models.Model, field: models.Field) -> str:
    value = getattr(record, field.name)
    if isinstance(value, datetime):
        value = timezone.localdate(value)
    return cell(dict(field.flatchoices).get(value, value) if field.choices else value)
