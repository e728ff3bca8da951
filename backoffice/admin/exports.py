from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import redirect

from backoffice.files import EXPORTS
from backoffice.reports.jobs import background
from common import clock
from common.admin.actions import download, may
from common.admin.columns import record_url
from common.exporting import FORMATS
from common.models import User


def export(request: HttpRequest, kind: str, file_format: str) -> HttpResponseBase:
    if kind not in EXPORTS or file_format not in FORMATS:
        raise Http404
    chosen, today = EXPORTS[kind], clock.today()
    if not may(request, chosen.permission):
        raise PermissionDenied
    if background.is_long(chosen.size(), file_format):
        assert isinstance(request.user, User)
        return redirect(record_url(background.order_export(chosen, file_format, request.user)))
    return download(chosen.file_name(file_format, today), chosen.write(file_format, today))
