from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext_lazy as _

from backoffice.services import search
from common.admin.actions import Action
from common.admin.columns import record_url

MOST_RESULTS = 50
MOST_SUGGESTIONS = 7
LONGEST_QUERY = 200


class Search(Action):
    """The results page, or with `suggest` the list that opens under the header's box."""

    label = _("Find a customer")
    permission = "contracts.view_customer"
    template_name = "customer/search.html"
    http_method_names = ["get"]

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        query, is_typing = request.GET.get("q", "").strip()[:LONGEST_QUERY], "suggest" in request.GET
        most = MOST_SUGGESTIONS if is_typing else MOST_RESULTS
        matches = search.find(query, most + 1)
        context = {"customer_query": query, "matches": matches[:most], "has_more": len(matches) > most}
        if is_typing:
            return render(request, "customer/suggestions.html", context)
        if len(matches) == 1:
            return redirect(record_url(matches[0].customer))
        return self.render_to_response(self.get_context_data(**context))
