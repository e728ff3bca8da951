from typing import Any

from django.http import HttpRequest

from common import clock
from common.admin.actions import may
from common.admin.screens import Editable
from contracts.models import Customer
from contracts.services.records import save_record

ADDRESS = (("street",), ("postcode", "city", "province"))


class SupplyRecord(Editable):
    """Saved through the service, with health data hidden from the roles that don't need it."""

    change_form_template = "customer/record.html"
    health_fields: tuple[str, ...] = ()

    def holder(self, record: Any) -> Customer | None:
        """The customer to whose page the record leads back."""
        raise NotImplementedError

    def record_context(self, request: HttpRequest, record: Any) -> dict[str, Any]:
        return super().record_context(request, record) | {"holder": self.holder(record)}

    def hidden_fields(self, request: HttpRequest) -> tuple[str, ...]:
        return () if may(request, "contracts.view_health_data") else self.health_fields

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        hidden = self.hidden_fields(request)
        return [
            (title, options | {"fields": [field for field in options["fields"] if field not in hidden]})
            for title, options in super().get_fieldsets(request, obj)
        ]

    def set_history_delta_changes(self, request: HttpRequest, historical_records: Any, **kwargs: Any) -> None:
        super().set_history_delta_changes(request, historical_records, **kwargs)
        hidden = {str(self.opts.get_field(name).verbose_name).lower() for name in self.hidden_fields(request)}
        for record in historical_records:
            changes = getattr(record, "history_delta_changes", [])
            record.history_delta_changes = [
                each for each in changes if str(each["field"]).lower() not in hidden
            ]

    def lookup_allowed(self, lookup: str, value: str, request: HttpRequest) -> bool:
        is_hidden = lookup.partition("__")[0] in self.hidden_fields(request)
        return not is_hidden and super().lookup_allowed(lookup, value, request)

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        save_record(obj, clock.today())
