from django.contrib import admin
from django.templatetags.static import static
from django.urls import include, path
from django.views.generic import RedirectView

from backoffice.admin.exports import export
from backoffice.admin.sandbox import MoveClock
from backoffice.admin.search import Search
from contracts.admin.matters import OpenFile

staff_only = admin.site.admin_view

urlpatterns = [
    path("", RedirectView.as_view(pattern_name="admin:index")),
    # A tab that shows a PDF has no <link> to its icon, so the browser asks here.
    path("favicon.ico", RedirectView.as_view(url=static("favicon.svg")), name="favicon"),
    path("health/", include("backoffice.operations.health")),
    path("api/", include("backoffice.api.urls")),
    path("i18n/", include("django.conf.urls.i18n")),
    path("admin/", include("backoffice.security.urls")),
    path("admin/export/<slug:kind>.<slug:file_format>", staff_only(export), name="export"),
    path("admin/clock/", staff_only(MoveClock.as_view()), name="move_clock"),
    path("admin/attachments/<int:file_id>/", staff_only(OpenFile.as_view()), name="attachment"),
    path("admin/search/", staff_only(Search.as_view()), name="search"),
    path("admin/", admin.site.urls),
]
