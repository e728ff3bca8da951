"""Pages that start after an id. Nothing is counted or skipped, so the last page costs what the first does."""

from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers
from rest_framework.pagination import BasePagination
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

from common.api.fields import LARGEST_ID, Choice

USUAL_SIZE = 100
LARGEST_SIZE = 500


class PageSerializer(serializers.Serializer):
    limit = serializers.IntegerField(
        min_value=1, max_value=LARGEST_SIZE, default=USUAL_SIZE, help_text="The most records on a page."
    )
    after = serializers.IntegerField(
        min_value=0, max_value=LARGEST_ID, required=False, help_text="Start after the record with this `id`."
    )
    order = Choice(["oldest", "newest"], default="oldest", help_text="Which were stored first, or last.")


class AfterId(BasePagination):
    parameters = ("limit", "after", "order")

    def paginate_queryset(self, queryset: Any, request: Request, view: Any = None) -> list[Any]:
        asked = PageSerializer(data=request.query_params)
        asked.is_valid(raise_exception=True)
        limit, after, order = map(asked.validated_data.get, self.parameters)
        rows: QuerySet = queryset.order_by("pk" if order == "oldest" else "-pk")
        if after is not None:
            rows = rows.filter(pk__gt=after) if order == "oldest" else rows.filter(pk__lt=after)
        page = list(rows[: limit + 1])
        self.next = None
        if len(page) > limit:
            page.pop()
            self.next = replace_query_param(request.build_absolute_uri(), "after", page[-1].pk)
        return page

    def get_paginated_response(self, data: Any) -> Response:
        return Response({"next": self.next, "results": data})

    def get_paginated_response_schema(self, schema: dict[str, Any]) -> dict[str, Any]:
        link = {"type": "string", "format": "uri", "nullable": True, "example": None}
        return {
            "type": "object",
            "required": ["next", "results"],
            "properties": {"next": link | {"description": "The next page, if any."}, "results": schema},
        }
