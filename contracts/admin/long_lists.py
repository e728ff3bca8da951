"""Lists that grow with the portfolio, where reading every row to count or search them takes seconds."""

import re
from collections.abc import Sequence
from typing import Any

from django.contrib.admin.utils import lookup_spawns_duplicates
from django.contrib.admin.views.main import PAGE_VAR
from django.db.models import Q
from django.http import HttpRequest

from common.admin.paging import LongPaginator
from common.admin.screens import Screen
from common.db.bulk import id_list
from contracts.models import Customer
from contracts.rules import search

MOST_IDS = 5_000  # a search that finds more is too broad for a shortcut
ONE_WORD = re.compile(r"[^\s\"']+")


class QuickSearch(Screen):
    """It tries a whole code, then a customer's name, and only then any part of `search_fields`."""

    code_fields: Sequence[str] = ()  # each with an index
    customer_path = ""

    def get_search_results(self, request: HttpRequest, queryset: Any, search_term: str) -> tuple[Any, bool]:
        if not (term := search_term.strip()):
            return queryset, False
        if ids := self._matching({f"{field}__in": {term, term.upper()} for field in self.code_fields}):
            return queryset.filter(pk__in=id_list(ids)), False
        if ids := self._customers_named(term):
            path = self.customer_path
            return queryset.filter(**{f"{path}__in": id_list(ids)}), lookup_spawns_duplicates(self.opts, path)
        lookups = dict.fromkeys(map(_lookup, self.search_fields), term)
        if ONE_WORD.fullmatch(term) and (ids := self._matching(lookups)) is not None:
            return queryset.filter(pk__in=id_list(ids)), False
        return super().get_search_results(request, queryset, search_term)

    def _matching(self, lookups: dict[str, Any]) -> list[int] | None:
        """Any of them, each asked apart: an OR across tables would join every row first."""
        rows = self.model._default_manager.order_by().values_list("pk", flat=True)
        first, *others = (rows.filter(lookup) for lookup in map(Q, lookups.items()))
        return if_few(first.union(*others, all=True))

    def _customers_named(self, term: str) -> list[int] | None:
        """With a digit in it, it may be part of a number too."""
        if any(map(str.isdigit, term)) or not (words := search.fold(term).split()):
            return None
        named = Customer.objects.filter(*(Q(search_name__contains=word) for word in words))
        return if_few(named.order_by().values_list("pk", flat=True))


class LongList(QuickSearch):
    """Not for a list with actions, where "select all" has to say how many that is."""

    show_full_result_count = False

    def get_changelist_instance(self, request: HttpRequest) -> Any:
        shown = super().get_changelist_instance(request)
        if shown.paginator.has_more:
            shown.full_result_count = shown.result_count  # or the title would give it as a number of results
        return shown

    def get_paginator(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        page = request.GET.get(PAGE_VAR, "")
        return LongPaginator(*args, asked_for=int(page[:9]) if page.isdecimal() else 1, **kwargs)


def _lookup(search_field: str) -> str:
    return f"{search_field[1:]}__iexact" if search_field.startswith("=") else f"{search_field}__icontains"


def if_few(ids: Any) -> list[int] | None:
    found = list(ids[: MOST_IDS + 1])
    return found if len(found) <= MOST_IDS else None
