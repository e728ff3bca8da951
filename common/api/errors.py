"""One shape for every error: a list of causes, each with the field at fault."""

import logging
from collections.abc import Iterator, Mapping
from typing import Any

from django.core import exceptions as django
from django.core.signals import got_request_exception
from django.db import IntegrityError
from django.http import Http404
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from rest_framework import exceptions, serializers
from rest_framework.response import Response

from common.errors import Invalid, Refusal

logger = logging.getLogger(__name__)

NO_FIELD = django.NON_FIELD_ERRORS


class CauseSerializer(serializers.Serializer):
    field = serializers.CharField(
        allow_null=True, help_text="The key or parameter at fault, such as `supplies.0.offer`."
    )
    code = serializers.CharField(help_text="For programs: `required`, `invalid`, `not_found`, `refused`…")
    message = serializers.CharField(help_text="For people, in Italian. Its words may change.")


class ErrorSerializer(serializers.Serializer):
    errors = CauseSerializer(many=True)  # type: ignore[assignment]


class Refused(exceptions.APIException):
    status_code = 409
    default_code = "refused"


class TooLarge(exceptions.APIException):
    status_code = 413
    default_code = "too_large"


class ServerFault(exceptions.APIException):
    default_code = "server_error"
    default_detail = gettext_lazy("Something went wrong on our side. The cause is in the server's log.")


def respond(error: Exception, context: Mapping[str, Any]) -> Response:
    """REST framework's exception handler."""
    problem = _as_problem(error, getattr(context["view"], "field_names", {}))
    if isinstance(problem, ServerFault):
        logger.error("An API call failed.", exc_info=error)
        got_request_exception.send(sender=None, request=context["request"]._request)
    headers = {}
    if challenge := getattr(problem, "auth_header", None):
        headers["WWW-Authenticate"] = challenge
    if wait := getattr(problem, "wait", None):
        headers["Retry-After"] = str(wait)
    return Response({"errors": list(_causes(problem.detail))}, problem.status_code, headers=headers)


def _as_problem(error: Exception, names: Mapping[str, str]) -> exceptions.APIException:
    """`names` gives the API's name for each field that a service or a model calls otherwise."""
    match error:
        case exceptions.APIException():
            return error
        case Invalid(field=field):
            return exceptions.ValidationError({names.get(field, field): str(error)})
        case django.ValidationError():
            found = error.message_dict if hasattr(error, "error_dict") else {NO_FIELD: error.messages}
            return exceptions.ValidationError({names.get(key, key): text for key, text in found.items()})
        case Refusal():
            return Refused(str(error))
        case IntegrityError():
            return Refused(_("Someone stored the same record in the meantime. Read it, or try again."))
        case Http404():
            return exceptions.NotFound()
        case django.SuspiciousOperation():
            return exceptions.ParseError()
    return ServerFault()


def _causes(detail: Any, path: tuple[str, ...] = ()) -> Iterator[dict[str, Any]]:
    if isinstance(detail, Mapping):
        for key, each in detail.items():
            yield from _causes(each, path if key in ("", NO_FIELD) else (*path, str(key)))
    elif isinstance(detail, list):
        for index, each in enumerate(detail):
            yield from _causes(each, path if isinstance(each, str) else (*path, str(index)))
    else:
        yield {"field": ".".join(path) or None, "code": detail.code or "invalid", "message": str(detail)}
