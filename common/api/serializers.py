"""The bases of what a request holds, and of what an answer shows."""

import base64
from collections.abc import Callable, Mapping
from pathlib import PurePosixPath
from typing import Any, ClassVar

from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiExample, extend_schema_serializer
from rest_framework import serializers
from rest_framework.exceptions import ErrorDetail, PermissionDenied

from common.api import fields
from common.forms import Attachment

HEALTH = "contracts.view_health_data"


def example(**value: Any) -> Callable[[Any], Any]:
    return extend_schema_serializer(examples=[OpenApiExample("Example", value=value)])


class Guarded(serializers.Serializer):
    health_fields: ClassVar[tuple[str, ...]] = ()

    @property
    def hidden(self) -> tuple[str, ...]:
        if self.health_fields and not self.context["request"].user.has_perm(HEALTH):
            return self.health_fields
        return ()


class Input(Guarded):
    """A key that is not known is refused. For one that is optional, null is the same as leaving it out."""

    def get_fields(self) -> dict[str, serializers.Field]:
        found = super().get_fields()
        for field in found.values():
            field.allow_null = not field.required
            if isinstance(field, serializers.CharField):
                field.allow_blank = not field.required
        return found

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping):
            if unknown := sorted(data.keys() - self.fields.keys()):
                message = _("This key is not known. There are: %(known)s.") % {
                    "known": ", ".join(self.fields)
                }
                raise serializers.ValidationError({key: [ErrorDetail(message, "unknown")] for key in unknown})
            data = {key: value for key, value in data.items() if value is not None}
            if barred := data.keys() & self.hidden:
                raise PermissionDenied(dict.fromkeys(barred, _("Only a manager may record health data.")))
        values = super().to_internal_value(data)
        return {key: value for key, value in values.items() if value not in (None, "")}


class Output(Guarded):
    """What is not known is null, never an empty string. Health data is left out, as on screen."""

    def get_fields(self) -> dict[str, serializers.Field]:
        found = super().get_fields()
        for name in self.health_fields:
            found[name].required = False
            found[name].help_text = "Health data: the key is there only for managers and administrators."
        return found

    def to_representation(self, instance: Any) -> dict[str, Any]:
        hidden = self.hidden
        return {
            name: None if value == "" and self.fields[name].allow_null else value
            for name, value in super().to_representation(instance).items()
            if name not in hidden
        }


class Mirror(serializers.ModelSerializer):
    """It takes a model's types and help. The checks stay with the model and its service."""

    def build_standard_field(self, field_name: str, model_field: Any) -> Any:
        return fields.mirror(model_field, is_input=isinstance(self, Input))

    def get_uniqueness_extra_kwargs(self, field_names: Any, declared_fields: Any, extra_kwargs: Any) -> Any:
        return extra_kwargs, {}

    def get_validators(self) -> list[Any]:
        return []


class ModelInput(Input, Mirror):
    pass


class ModelOutput(Output, Mirror):
    pass


class UploadSerializer(Input):
    """A scan or a receipt."""

    name = fields.Text(max_length=200, help_text=f"It ends in one of: {', '.join(Attachment.ENDINGS)}.")
    content = serializers.CharField(help_text="The file's bytes, in base64.")

    def validate_name(self, name: str) -> str:
        if PurePosixPath(name).suffix[1:].lower() not in Attachment.ENDINGS:
            message = _("The name must end in one of: %(endings)s.")
            raise serializers.ValidationError(message % {"endings": ", ".join(Attachment.ENDINGS)})
        return name

    def validate_content(self, content: str) -> bytes:
        try:
            return base64.b64decode("".join(content.split()), validate=True)
        except ValueError as error:
            raise serializers.ValidationError(_("This is not base64.")) from error

    def validate(self, attrs: dict[str, Any]) -> tuple[str, bytes]:
        return attrs["name"], attrs["content"]
