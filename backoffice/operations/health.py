"""For load balancers and monitors. Anyone may ask, so the answer gives no detail."""

import logging
import time

from django.http import Http404, HttpRequest, HttpResponse
from django.urls import path
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from backoffice.operations import checkup
from common import logs

logger = logging.getLogger(__name__)

# These two checks write, so a stranger mustn't be able to set off any number of them.
SECONDS_TO_REMEMBER = {"broker": 10, "storage": 10}
remembered: dict[str, tuple[float, bool]] = {}


def _is_well(part: str) -> bool:
    until, ok = remembered.get(part, (0.0, False))
    if time.monotonic() < until:
        return ok
    finding = checkup.examine(part)
    if not finding.ok:
        logger.error("A health check failed: %s", finding.error, extra=logs.fields(part=part))
    remembered[part] = time.monotonic() + SECONDS_TO_REMEMBER.get(part, 0), finding.ok
    return finding.ok


@require_safe
@never_cache
def health(request: HttpRequest, part: str = "database") -> HttpResponse:
    if part not in (*checkup.PARTS, "all"):
        raise Http404
    if all(map(_is_well, checkup.PARTS if part == "all" else [part])):
        return HttpResponse("ok\n", content_type="text/plain")
    return HttpResponse("unavailable\n", content_type="text/plain", status=503)


urlpatterns = [path("", health, name="health"), path("<slug:part>/", health, name="health_part")]
