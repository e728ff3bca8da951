"""The OpenAPI schema: what all operations share is said once, here."""

import inspect
from typing import Any

from django.template.loader import render_to_string
from django.utils import translation
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse

from backoffice.api import idempotency
from backoffice.security.permissions import PERMISSIONS
from common.api.errors import ErrorSerializer
from common.api.paging import PageSerializer
from common.api.serializers import Input

ERRORS = {
    "400": "Something in the request is wrong. Nothing was stored.",
    "401": "The token is missing, unknown, revoked or expired.",
    "403": "The role of the token's user does not allow it.",
    "404": "There is no such record.",
    "409": "It can't be done as things stand, and the message says why. Nothing was stored.",
    "413": "The request is too large.",
    "415": "The request is not `application/json`.",
    "422": "The idempotency key was used for another request.",
    "429": "Too many calls this minute. `Retry-After` gives the seconds to wait.",
}
KEY = OpenApiParameter(
    idempotency.HEADER,
    location=OpenApiParameter.HEADER,
    pattern=idempotency.PATTERN,
    description="Send a new one, such as a UUID, with each write. It can then be retried safely for a day.",
)


class Generator(SchemaGenerator):
    def get_schema(self, request: Any = None, public: bool = False) -> Any:
        with translation.override("en"):
            schema = super().get_schema(request, public)  # type: ignore[no-untyped-call]
        schema["info"]["description"] = render_to_string("api/introduction.md")
        return schema


class Token(OpenApiAuthenticationExtension):  # type: ignore[no-untyped-call]
    target_class = "backoffice.api.access.TokenAuthentication"
    name = "token"

    def get_security_definition(self, auto_schema: AutoSchema) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer", "description": "An administrator makes one on screen."}


class Operation(AutoSchema):
    view: Any

    @property
    def is_create(self) -> bool:
        return self.view.action == "create" and hasattr(self.view, "perform")

    @property
    def writes(self) -> bool:
        return self.method == "POST" and hasattr(self.view, "perform")

    def get_summary(self) -> str | None:
        if self.is_create:
            return self._text().partition("\n")[0].rstrip(".")
        things = self.get_tags()[0].replace("-", " ")
        one = things.removesuffix("s")
        return {"list": f"List {things}", "retrieve": f"Read one {one}"}.get(self.view.action)

    def _text(self) -> str:
        return inspect.getdoc(self.view.perform) or "" if self.is_create else super().get_description()

    def get_description(self) -> str:  # type: ignore[override]
        text = self._text().partition("\n")[2].strip() if self.is_create else self._text()
        lowest = next(role for role, may in PERMISSIONS.items() if self.view.needed_permission in may)
        return f"{text}\n\nLowest role: **{lowest.label}**."

    def get_request_serializer(self) -> Any:
        return self.view.input_class if self.is_create else super().get_request_serializer()

    def get_response_serializers(self) -> Any:
        if not self.is_create:
            return super().get_response_serializers()
        shown = self.view.created_class or self.view.serializer_class
        repeat = {200: OpenApiResponse(shown, "It was already stored, and nothing has changed.")}
        return {201: OpenApiResponse(shown, "It is stored.")} | (repeat if self.view.accepts_repeats else {})

    def get_override_parameters(self) -> list[Any]:
        if self.view.action == "list" and self.view.paginator:
            return [PageSerializer]
        return [KEY] if self.writes else []

    def get_operation(self, path: str, *args: Any, **kwargs: Any) -> Any:
        if operation := super().get_operation(path, *args, **kwargs):
            applies = {
                "404": "{" in path or (self.view.action == "list" and not self.view.paginator),
                "409": self.view.action not in ("list", "retrieve"),
                "413": self.method == "POST",
                "415": self.method == "POST",
                "422": self.writes,
            }
            content = {
                "application/json": {"schema": self.resolve_serializer(ErrorSerializer, "response").ref}
            }
            for response in operation["responses"].values():
                response["description"] = response["description"] or "It worked."
            operation["responses"] |= {
                status: {"description": words, "content": content}
                for status, words in ERRORS.items()
                if applies.get(status, True)
            }
        return operation

    def _map_basic_serializer(self, serializer: Any, direction: Any) -> Any:
        schema = super()._map_basic_serializer(serializer, direction)  # type: ignore[no-untyped-call]
        # The bases' docstrings are for us, and not for the API's readers.
        if not (serializer if isinstance(serializer, type) else type(serializer)).__doc__:
            schema.pop("description", None)
        return schema | ({"additionalProperties": False} if isinstance(serializer, Input) else {})
