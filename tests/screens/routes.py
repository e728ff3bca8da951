"""Every route that Django resolves, as addresses to try, each with its row of the table."""

from dataclasses import dataclass
from urllib.parse import urlencode

from django.apps import apps
from django.contrib import admin
from django.urls import URLResolver, get_resolver, reverse

from backoffice.files import EXPORTS, IMPORTERS
from backoffice.reports.library import REPORTS
from contracts.models import CustomerFile
from tests.api import pages as api
from tests.screens import permissions as table
from tests.screens.permissions import SCREENS, by_name

OTHERS = by_name(table.OTHERS)
ADDRESSES = {"/": "/", "/admin/(?P<url>.*)$": "/admin/nowhere/"}
ARGUMENTS = {"health_part": ["database"], "admin:view_on_site": [0, 1]}


@dataclass(frozen=True)
class Door:
    method: str
    url: str
    lowest: str | None
    refusals: tuple[int, ...] = (403,)
    takes_token: bool = False
    only_shows: bool = False  # it lets a POST in, and must then store nothing


def routes(patterns=None, path="/", namespace=""):
    for each in get_resolver().url_patterns if patterns is None else patterns:
        if isinstance(each, URLResolver):
            inner = f"{namespace}{each.namespace}:" if each.namespace else namespace
            yield from routes(each.url_patterns, f"{path}{each.pattern}", inner)
        else:
            yield (namespace + each.name if each.name else f"{path}{each.pattern}"), each


def doors(name, route):
    """It raises KeyError for a route that the table doesn't have."""
    if name.startswith("api:"):
        return list(_api(name, route))
    if name in OTHERS:
        arguments = [CustomerFile.objects.earliest("pk").pk] if name == "attachment" else ARGUMENTS.get(name)
        arguments = [1] if name == "admin:auth_user_password_change" else arguments
        return _both(ADDRESSES.get(name) or reverse(name, args=arguments), OTHERS[name])
    if name in SEVERAL:
        return [door for each in SEVERAL[name](name) for door in _both(*each)]
    return _on_a_screen(name, route)


def _both(url, lowest, refusals=(403,)):
    return [Door(method, url, lowest, refusals) for method in ("GET", "POST")]


def _api(name, route):
    served = getattr(route.callback, "actions", {"get": None})
    for method in {"GET", "POST", *map(str.upper, served)} - {"HEAD"}:
        if method.lower() in served:
            yield Door(method, api.address(name), api.ROUTES[name, method], takes_token=True)
        else:
            yield Door(method, api.address(name), None, (403, 404, 405), takes_token=True)


def _screens():
    return {f"{model._meta.app_label}_{model._meta.model_name}": model for model in admin.site._registry}


def _first(model):
    record = model._default_manager.order_by("pk").first()
    assert record, f"The office has no {model._meta.label}."
    return record


def _on_a_screen(name, route):
    if name.endswith("/<path:object_id>/"):  # Django's old address of a record only redirects
        return _both(name.replace("<path:object_id>", "1"), "staff")
    app, _, rest = name.removeprefix("admin:").partition("_")
    screen, page = f"{app}_{rest.partition('_')[0]}", rest.partition("_")[2]
    model = _screens()[screen]
    record = _first(model)
    version = [record.history.earliest().pk] if page == "simple_history" and record.history.exists() else [1]
    url = reverse(name, args=[record.pk, *version][: route.pattern.regex.groups])

    if name == "admin:backoffice_reportfile_history":  # the file is hidden, so Django finds none
        return _both(url, SCREENS[screen], (302,))
    if page in ("changelist", "history"):
        return _both(url, SCREENS[screen])
    if page == "simple_history":
        refusals = (403,) if record.history.exists() else (404,)  # bundled rates have no past version
        return [Door("GET", url, SCREENS[screen], refusals), Door("POST", url, None)]
    if page == "change":
        only_shows = bool(getattr(admin.site.get_model_admin(model), "page_template", ""))
        editor = SCREENS[screen] if only_shows else by_name(table.EDITORS).get(screen)
        return [Door("GET", url, SCREENS[screen]), Door("POST", url, editor, only_shows=only_shows)]
    return _both(
        url, SCREENS.get(f"{screen}_{page}") if page in ("add", "delete") else SCREENS[f"{screen}_{page}"]
    )


def _imports(name):
    # Confirming takes only a POST, and says so before it asks who is there.
    refusals = (403, 405) if name.endswith("process_import") else (403,)
    for kind in IMPORTERS:
        yield f"{reverse(name)}?kind={kind}", by_name(table.IMPORTS)[kind], refusals


def _exports(name):
    for kind in EXPORTS:
        yield reverse(name, args=[kind, "csv"]), by_name(table.EXPORTS)[kind]


def _reports(name):
    for slug, report in REPORTS.items():
        for query in ("", "?format=csv") if name.endswith("_report") else ("",):
            yield reverse(name, args=[slug]) + query, by_name(table.SHELVES)[report.shelf], (403, 405)


def _app_indexes(name):
    for app in sorted({model._meta.app_label for model in admin.site._registry}):
        yield reverse(name, args=[app]), "staff", (404,)


def _suggestions(name):
    """Any foreign key can be named in the address, and it then lists the records at its far end."""
    keys = {key.related_model: key for model in apps.get_models() for key in model._meta.concrete_fields}
    for screen, model in _screens().items():
        if model in keys and admin.site.get_model_admin(model).search_fields:
            source = keys[model].model._meta
            query = {
                "app_label": source.app_label,
                "model_name": source.model_name,
                "field_name": keys[model].name,
            }
            yield f"{reverse(name)}?{urlencode(query)}", SCREENS[screen], (403, 405)


SEVERAL = {
    "export": _exports,
    "admin:common_importedfile_import": _imports,
    "admin:common_importedfile_process_import": _imports,
    "admin:backoffice_reportfile_report": _reports,
    "admin:backoffice_reportfile_rows": _reports,
    "admin:app_list": _app_indexes,
    "admin:autocomplete": _suggestions,
}
