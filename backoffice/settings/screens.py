"""The admin's theme and add-ons."""

from django.templatetags.static import static
from django.urls import reverse_lazy
from django.utils.translation import gettext_lazy as _

UNFOLD = {
    "SITE_TITLE": "Fornitura",
    "SITE_HEADER": "Fornitura",
    "SITE_URL": None,
    "SITE_SYMBOL": "bolt",
    "SITE_FAVICONS": [{"rel": "icon", "href": lambda request: static("favicon.svg")}],
    "SHOW_LANGUAGES": True,
    "STYLES": [
        lambda request: static("css/screens.css"),
        lambda request: static("css/dunning.css"),
        lambda request: static("css/customer.css"),
        lambda request: static("css/reports.css"),
    ],
    "SCRIPTS": [lambda request: static("js/screens.js"), lambda request: static("js/search.js")],
    "COLORS": {
        "primary": {
            "50": "#eff9f9",
            "100": "#d5f0f0",
            "200": "#ace0e1",
            "300": "#77c9cd",
            "400": "#43abb2",
            "500": "#1f9099",
            "600": "#0f717c",
            "700": "#105c66",
            "800": "#134b54",
            "900": "#153f47",
            "950": "#07282e",
        }
    },
    "DASHBOARD_CALLBACK": "backoffice.admin.home.home_context",
    "ACCOUNT": {
        "navigation": [
            {"title": _("Change password"), "link": reverse_lazy("admin:password_change")},
            {"title": _("Two-step verification"), "link": reverse_lazy("two_factor")},
        ]
    },
}

# Without these, django-import-export lets any staff user in.
IMPORT_EXPORT_IMPORT_PERMISSION_CODE = "add"
IMPORT_EXPORT_EXPORT_PERMISSION_CODE = "export"
SIMPLE_HISTORY_REVERT_DISABLED = True
SIMPLE_HISTORY_ENFORCE_HISTORY_MODEL_PERMISSIONS = False
