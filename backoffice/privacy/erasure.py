"""Anonymising a customer. Amounts, dates and numbers stay, so the accounts still add up; who it was goes."""

from collections.abc import Callable
from datetime import date
from typing import Any

from django.contrib.admin.models import LogEntry
from django.contrib.contenttypes.models import ContentType
from django.db import models
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from backoffice.privacy import inventory, retention
from billing.models import Mandate
from common.db import guards
from common.errors import Refusal
from common.models import Document, User
from contracts.models import Contract, Customer, SupplyPoint
from contracts.services import care

BLANK = "*"

# Every other free text in a customer's rows is blanked, so a new field is safe until it is listed here.
KEPT = {
    "billing.Item.cause",
    "billing.Reconstruction.stored_working",
    "common.Receipt.identity",
    "common.Receipt.kind",
    "contracts.Application.opening",
    "contracts.Application.options",
    "contracts.CareLetter.kind",
    "contracts.Contract.options",
    "contracts.Customer.province",
    "contracts.Ending.stored_notice",
    "contracts.EndingCharge.stored_working",
    "contracts.PriceChange.new_options",
    "contracts.PriceChange.old_options",
    "dunning.Letter.terms",
    "dunning.Outcome.irregularities",
}

NOBODY = {
    "name": "Cliente anonimizzato",
    **dict.fromkeys(("low_income", "disability", "minor_island", "emergency_housing", "over_75"), False),
    **dict.fromkeys(("marketing_consent_on", "partners_consent_on", "profiling_consent_on")),
    "email": "",
    "pec": "",
    "bill_delivery": Customer.BillDelivery.PAPER,
}


def anonymise(customer: Customer, today: date, author: User | None) -> None:
    with guards.erasing():
        Customer.objects.lock([customer.pk])
        customer.refresh_from_db()
        if reasons := list(retention.obstacles(customer, today)):
            raise Refusal(" ".join(reasons))
        rows = inventory.own_rows(customer)
        Document.objects.erase(set(inventory.keys_to(Document, rows)))
        _leave_the_points(rows)
        for own in rows.values():
            _blank(own)
            _forget_past_versions(own)
        rows[Mandate].filter(revoked_on=None).update(revoked_on=today)
        rows[Customer].update(anonymised_on=today, **NOBODY)
        customer.refresh_from_db()
        care.log(customer, _("The personal data was anonymised."), today, author)


def _blank(rows: QuerySet) -> None:
    fields = [each for each in rows.model._meta.concrete_fields if str(each) not in KEPT and not each.unique]
    for field in fields:
        if isinstance(field, models.JSONField):
            _blank_json(rows, field.name, FROZEN.get(str(field), _texts_blanked))
        elif isinstance(field, models.CharField | models.TextField) and not field.choices:
            rows.exclude(**{field.name: ""}).update(**{field.name: BLANK})


def _blank_json(rows: QuerySet, name: str, blanked: Callable[[Any], Any]) -> None:
    for pk, value in list(rows.values_list("pk", name)):
        if value:
            rows.filter(pk=pk).update(**{name: blanked(value)})


def _texts_blanked(value: Any, keep: tuple[str, ...] = ()) -> Any:
    if isinstance(value, dict):
        return {key: each if key in keep else _texts_blanked(each, keep) for key, each in value.items()}
    if isinstance(value, list):
        return [_texts_blanked(each, keep) for each in value]
    return BLANK if isinstance(value, str) and value else value


def _bill(data: dict[str, Any]) -> dict[str, Any]:
    """The tax reports go on reading its lines and its province."""
    heading, point = data["heading"], data["heading"]["point"]
    heading["customer"] = _texts_blanked(heading["customer"], keep=("code", "kind", "province"))
    point |= {"code": BLANK, "meter": "", "address": _texts_blanked(point["address"], keep=("province",))}
    data["payable"] |= {"mandate": "", "account": ""}
    for entry in data["entries"]:
        if entry.get("item_id"):
            entry["formula"] = ""
    if data.get("cancels"):
        data["cancels"]["reason"] = BLANK
    return data


def _letter(content: dict[str, Any]) -> dict[str, Any]:
    return content | {key: _texts_blanked(content[key]) for key in ("customer", "point", "text")}


def _reasons(reasons: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Only a hold's reason is someone's own words."""
    return [each | {"text": BLANK} if "text" in each else each for each in reasons]


FROZEN: dict[str, Callable[[Any], Any]] = {
    "billing.Bill.data": _bill,
    "billing.Draft.data": _bill,
    "dunning.Case.reasons": _reasons,
    "dunning.Event.reasons": _reasons,
    "dunning.Letter.content": _letter,
}


def _leave_the_points(rows: dict[inventory.Table, QuerySet]) -> None:
    """An address says who lived there, but a point outlives its holder. So the rows move to a blank twin."""
    for point in SupplyPoint.objects.filter(pk__in=set(inventory.keys_to(SupplyPoint, rows))):
        twin = _twin(point)
        for table, own in rows.items():
            for field in table._meta.concrete_fields:
                if field.related_model is SupplyPoint:
                    own.filter(**{field.name: point}).update(**{field.name: twin})
        if not Contract.objects.filter(point=point).exists():
            SupplyPoint.objects.filter(pk=point.pk).update(protection="", disconnectable=True)
            _forget_past_versions(SupplyPoint.objects.filter(pk=point.pk))


def _twin(point: SupplyPoint) -> SupplyPoint:
    copied = ("commodity", "distributor_id", "province", "voltage", "power_kw", "use_category")
    twin = SupplyPoint(
        street=BLANK, postcode=BLANK, city=BLANK, **{name: getattr(point, name) for name in copied}
    )
    # No real code has a star in it, and the table's own numbering keeps it unique.
    prefix = "IT*" if point.is_electricity else "*"
    twin.code = f"{prefix}-{point.pk}"
    SupplyPoint.objects.bulk_create([twin])
    SupplyPoint.objects.filter(pk=twin.pk).update(code=f"{prefix}{twin.pk}")
    return twin


def _forget_past_versions(rows: QuerySet) -> None:
    ids = list(rows.values_list("pk", flat=True))
    if history := getattr(rows.model, "history", None):
        history.filter(id__in=ids).delete()
    table = ContentType.objects.get_for_model(rows.model)
    LogEntry.objects.filter(content_type=table, object_id__in=map(str, ids)).update(object_repr=BLANK)
