"""Where a mail server is and how to log in, from a URL in the settings."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from enum import Enum, auto
from urllib.parse import unquote, urlsplit

from django.conf import settings
from django.utils.translation import gettext as _

from common.errors import Refusal

LOOPBACK = ("127.0.0.1", "localhost", "::1")


class Security(Enum):
    TLS = auto()
    STARTTLS = auto()
    NONE = auto()


# Each scheme's security and usual port.
Schemes = Mapping[str, tuple[Security, int]]


@dataclass(frozen=True)
class MailServer:
    host: str
    port: int
    security: Security
    user: str
    password: str = field(repr=False)
    folder: str

    def describe(self, error: Exception) -> str:
        """Safe to show and to store, even if the server repeated the password."""
        words = [
            each.decode(errors="replace") if isinstance(each, bytes) else str(each) for each in error.args
        ]
        text = " ".join(words) or type(error).__name__
        return (text.replace(self.password, "***") if self.password else text).replace("\0", "")


def may_reach(host: str | None) -> bool:
    """Nothing leaves the machine from a sandbox."""
    return bool(host) and (not settings.FORNITURA_SANDBOX or host in LOOPBACK)


def parse(url: str, setting: str, schemes: Schemes) -> MailServer:
    """A refusal names the setting and never quotes it, since it holds a password."""
    server = None
    with suppress(ValueError, KeyError):
        server = _parse(url, schemes)
    if server is None:
        message = _(
            "%(setting)s should look like %(example)s, with any signs in the user and password "
            "percent-encoded."
        )
        example = f"{next(iter(schemes))}://user:password@host:port"
        raise Refusal(message % {"setting": setting, "example": example})
    if server.security is Security.NONE and server.password and server.host not in LOOPBACK:
        message = _("%(setting)s would send its password unencrypted. Begin it with %(scheme)s.")
        raise Refusal(message % {"setting": setting, "scheme": f"{next(iter(schemes))}://"})
    return server


def _parse(url: str, schemes: Schemes) -> MailServer | None:
    parts = urlsplit(url.strip())
    security, usual_port = schemes[parts.scheme]
    user, password, folder = (
        unquote(each or "") for each in (parts.username, parts.password, parts.path[1:])
    )
    # A bare /, ? or # in the password would make part of the login pass for the host.
    if not parts.hostname or "@" in parts.path or parts.query or parts.fragment:
        return None
    if not (user + password + folder).isprintable():
        return None
    host = parts.hostname.encode("idna").decode()
    return MailServer(host, parts.port or usual_port, security, user, password, folder)
