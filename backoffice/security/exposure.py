"""Settings that leave a live installation open, said plainly wherever an administrator will look."""

from collections.abc import Iterator
from typing import Any

from django.conf import settings
from django.core import checks
from django.utils.translation import gettext as _

THIS_MACHINE = {"127.0.0.1", "localhost", "[::1]"}


def warnings() -> list[str]:
    return [text for _code, text in _found()]


@checks.register(checks.Tags.security)
def check(**kwargs: Any) -> list[checks.CheckMessage]:
    return [checks.Warning(text, id=f"fornitura.{code}") for code, text in _found()]


def _found() -> Iterator[tuple[str, str]]:
    if settings.FORNITURA_SANDBOX:
        return
    outside = [host for host in settings.ALLOWED_HOSTS if host not in THIS_MACHINE]
    if outside and not settings.FORNITURA_HTTPS:
        text = _(
            "This installation answers to other computers without HTTPS, so passwords and customers' data "
            "cross the network unencrypted. Put it behind an HTTPS proxy, and set FORNITURA_HTTPS=1."
        )
        yield "W001", text
    if settings.DEBUG:
        yield "W002", _("FORNITURA_DEBUG is on, so error pages show customers' data to anyone. Turn it off.")
