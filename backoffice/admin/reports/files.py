from django.contrib import admin
from django.urls import URLPattern, path

from backoffice.admin.reports import pages
from backoffice.models import ReportFile
from common.admin.screens import Register


@admin.register(ReportFile)
class ReportFileAdmin(Register):
    def get_urls(self) -> list[URLPattern]:
        view = self.admin_site.admin_view
        return [
            path("library/", view(pages.shelves), name="backoffice_reportfile_library"),
            path("report/<slug:slug>/", view(pages.report_page), name="backoffice_reportfile_report"),
            path("report/<slug:slug>/rows/", view(pages.report_page), {"rows": True}, name="backoffice_reportfile_rows"),
            *super().get_urls(),
        ]
