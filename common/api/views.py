"""A view reads the input, checks a permission, calls one service, and shows the result."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any, ClassVar

from django.conf import settings
from django.db import transaction
from django.db.models import Model
from django.utils.cache import add_never_cache_headers
from django.utils.module_loading import import_string
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import exceptions
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import Serializer
from rest_framework.viewsets import GenericViewSet

from common import clock
from common.api.filters import check_parameters
from common.api.parsing import UNSTORABLE
from common.importing import Importer, Report
from common.models import User
from common.tables import Row

ANY_TEXT = ".+"  # other systems' codes and numbers may hold slashes


@dataclass(frozen=True)
class Stored:
    record: Model
    is_new: bool = True
    warnings: Sequence[str] = ()


class Resource(GenericViewSet):
    permission = ""  # to read it; an extra action may name its own
    create_permission: ClassVar[str]
    field_names: ClassVar[Mapping[str, str]] = {}  # the API's name for a service's field, where they differ

    http_method_names = ["get", "head", "post"]
    lookup_field = "id"
    lookup_value_regex = "[0-9]{1,18}"

    @property
    def needed_permission(self) -> str:
        return self.create_permission if self.action == "create" else self.permission

    @property
    def user(self) -> User:
        assert isinstance(self.request.user, User)
        return self.request.user

    @cached_property
    def today(self) -> date:
        return clock.today()

    def check_permissions(self, request: Request) -> None:
        if not request.successful_authenticator:
            raise exceptions.NotAuthenticated(_("Send a token, in the header “Authorization: Bearer …”."))
        if self.action:  # else the method is not allowed, whoever asks
            self.require(self.needed_permission)

    def require(self, permission: str) -> None:
        if not self.user.has_perm(permission):
            message = _("The role of this token's user does not allow this: it lacks %(permission)s.")
            raise exceptions.PermissionDenied(message % {"permission": permission})

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        if self.action and self.action != "list":
            check_parameters(request, ())

    def finalize_response(self, *args: Any, **kwargs: Any) -> Response:
        response = super().finalize_response(*args, **kwargs)
        add_never_cache_headers(response)
        return response

    def get_object(self) -> Any:
        key = self.kwargs[self.lookup_field]
        if not UNSTORABLE.search(key):
            for spelling in dict.fromkeys((key, key.upper())):
                if found := self.get_queryset().filter(**{self.lookup_field: spelling}).first():
                    return found
        raise exceptions.NotFound(_("There is no such record."))

    def complete(self, records: Sequence[Any]) -> None:
        """Add what no column holds, for a whole page in a fixed number of queries."""

    def shown(self, record: Model, serializer: type[Serializer] | None = None, **context: Any) -> Any:
        self.complete([record])
        return (serializer or self.get_serializer_class())(
            record, context={**self.get_serializer_context(), **context}
        ).data

    def read(self, serializer: type[Serializer]) -> dict[str, Any]:
        given = serializer(data=self.request.data, context=self.get_serializer_context())
        given.is_valid(raise_exception=True)
        return dict(given.validated_data)

    def write(self, work: Callable[[], Response]) -> Response:
        """All or nothing, and only once for an idempotency key."""
        self.request.data  # noqa: B018  # a slow client is waited for before any lock is taken
        with transaction.atomic():
            return import_string(settings.FORNITURA_API_ONCE)(self.request, work)


class Readable(Resource):
    def list(self, request: Request) -> Response:
        page = self.paginate_queryset(self.filter_queryset(self.get_queryset())) or []
        self.complete(page)
        return self.get_paginated_response(self.get_serializer(page, many=True).data)

    def retrieve(self, request: Request, **key: str) -> Response:
        return Response(self.shown(self.get_object()))


class Creatable(Resource):
    input_class: ClassVar[type[Serializer]]
    created_class: ClassVar[type[Serializer] | None] = None  # if it is not what a list shows
    accepts_repeats: ClassVar[bool] = False  # the same record again is a 200, as in an import

    def perform(self, **data: Any) -> Stored:
        # Calls the service. Its docstring describes the operation in the schema.
        raise NotImplementedError

    def create(self, request: Request) -> Response:
        return self.write(self.answer)

    def answer(self) -> Response:
        stored = self.perform(**self.read(self.input_class))
        record = self.get_queryset().get(pk=stored.record.pk)
        shown = self.shown(record, self.created_class, warnings=stored.warnings)
        return Response(shown, 201 if stored.is_new else 200)

    def import_one(self, importer: type[Importer], data: Mapping[str, Any]) -> Report:
        """Store the data as a file of one row would be. `field_names` goes from columns to keys."""
        loader = importer(self.today, self.user)
        loader.report = Report()
        loader.store([Row(1, {column: data.get(key) for column, key in self.field_names.items()})])
        if problems := loader.report.problems:
            raise exceptions.ValidationError(
                {self.field_names.get(each.column, ""): each.message for each in problems}
            )
        return loader.report


def file_action(summary: str, media_type: str = "application/pdf", **route: Any) -> Callable[[Any], Any]:
    """A record's download, under the permission of the record."""
    describe = extend_schema(summary=summary, responses={(200, media_type): OpenApiTypes.BINARY})
    return lambda method: describe(action(detail=True, **route)(method))
