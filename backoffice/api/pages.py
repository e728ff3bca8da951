"""What stands around the resources. The schema and its page hold no data, so anyone may read them."""

from functools import cache
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils.translation import gettext as _
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_safe
from django.views.decorators.vary import vary_on_headers
from drf_spectacular.renderers import OpenApiJsonRenderer, OpenApiYamlRenderer
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from backoffice.api.schema import Generator
from common.api import fields
from common.api.serializers import Output
from common.api.views import Resource
from common.roles import Role


@cache
def _rendered(renderer: Any) -> bytes:
    """Once a process: it changes only with the code, and costs too much to make for any passer-by."""
    return renderer().render(Generator().get_schema(public=True), renderer_context={})  # type: ignore[no-untyped-call]


@require_safe
@vary_on_headers("Accept")
def schema(request: HttpRequest) -> HttpResponse:
    as_json = "json" in request.GET.get("format", request.headers.get("Accept", ""))
    renderer = OpenApiJsonRenderer if as_json else OpenApiYamlRenderer
    return HttpResponse(_rendered(renderer), content_type=renderer.media_type)


@csrf_exempt
def unknown(request: HttpRequest) -> JsonResponse:
    message = _("There is no such address. Each ends with a slash, and /api/docs/ lists them.")
    return JsonResponse({"errors": [{"field": None, "code": "not_found", "message": message}]}, status=404)


class CallerSerializer(Output):
    token = fields.Text(help_text="Its name.")
    expires_on = fields.Day(allow_null=True)
    calls_a_minute = serializers.IntegerField()
    user = fields.Text()
    roles = serializers.ListField(child=fields.Choice(Role.choices))
    today = fields.Day(help_text="The business date, which a sandbox can move.")
    is_sandbox = fields.Flag()


class Caller(Resource):
    permission = "contracts.view_offer"  # every role has it

    @extend_schema(operation_id="caller", summary="Check a token", tags=["token"], responses=CallerSerializer)
    def retrieve(self, request: Request) -> Response:
        """Whose the token is, and what day it is here."""
        token: Any = request.auth
        found = {
            "token": token.name,
            "expires_on": token.expires_on,
            "calls_a_minute": token.calls_a_minute,
            "user": self.user.username,
            "roles": self.user.groups.filter(name__in=Role.values).values_list("name", flat=True),
            "today": self.today,
            "is_sandbox": settings.FORNITURA_SANDBOX,
        }
        return Response(CallerSerializer(found).data)
