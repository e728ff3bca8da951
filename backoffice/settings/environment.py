"""What the environment says about this installation, and the folder that it keeps its files in."""

import os
import secrets
import tempfile
from contextlib import suppress
from datetime import date
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, urlsplit

import environ
from django.core.exceptions import ImproperlyConfigured

env = environ.Env()

PACKAGE = Path(__file__).resolve().parent.parent
IN_CHECKOUT = not (PACKAGE / "templates").is_dir()
# The wheel moves templates, static files and translations inside the package.
ASSETS = PACKAGE.parent if IN_CHECKOUT else PACKAGE


def number(name: str, default: int, least: int = 1, most: int = 100_000) -> int:
    text = env.str(name, default="").strip() or str(default)
    if not (text.isdecimal() and least <= int(text) <= most):
        raise ImproperlyConfigured(f"{name} must be a whole number from {least} to {most}, not {text!r}.")
    return int(text)


def switch(name: str) -> bool:
    """A mistyped value must not quietly turn a protection off."""
    text = env.str(name, default="").strip().lower()
    if text not in (*env.BOOLEAN_TRUE_STRINGS, "", "0", "false", "off", "no", "n"):
        raise ImproperlyConfigured(f"{name} must be 1 or 0, not {text!r}.")
    return text in env.BOOLEAN_TRUE_STRINGS


def choice(variable: str, default: str, *others: str) -> str:
    value: str = env.str(variable, default="").strip().lower() or default
    if value not in (default, *others):
        raise ImproperlyConfigured(f"{variable} must be one of: {', '.join((default, *others))}.")
    return value


SANDBOX = switch("FORNITURA_SANDBOX")


def _home() -> Path:
    base = ASSETS / "var" if IN_CHECKOUT else Path.home() / ".fornitura"
    chosen = env.str("FORNITURA_HOME", default="") or base / ("sandbox" if SANDBOX else "live")
    home = Path(chosen).expanduser().resolve()
    try:
        home.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise ImproperlyConfigured(f"FORNITURA_HOME: {error}") from error
    return home


HOME = _home()


def secret_key() -> str:
    """The key from the environment, or one generated on first use."""
    if given := env.str("FORNITURA_SECRET_KEY", default=""):
        return given
    path = HOME / "secret-key"
    if not path.exists():
        # Linking is atomic, so processes that start together agree on one key.
        with tempfile.NamedTemporaryFile("w", dir=HOME) as draft, suppress(FileExistsError):
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            os.link(draft.name, path)
    return path.read_text().strip()


def pinned_date() -> date | None:
    text = env.str("FORNITURA_TODAY", default="").strip()
    if not text:
        return None
    if not SANDBOX:
        raise ImproperlyConfigured("FORNITURA_TODAY is only for a sandbox (FORNITURA_SANDBOX=1).")
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise ImproperlyConfigured(f"FORNITURA_TODAY must be YYYY-MM-DD, not {text!r}.") from None


def document_storage(place: str) -> dict[str, Any]:
    """Django's storage for FORNITURA_DOCUMENTS: nothing, a folder, or s3://bucket/prefix."""
    if place.startswith("s3://"):
        return _bucket(place)
    # A share that isn't mounted must not be quietly replaced by a new, local folder.
    if place and not (Path(place).is_absolute() and Path(place).is_dir()):
        raise ImproperlyConfigured(
            "FORNITURA_DOCUMENTS must be the full path of a folder that exists, or s3://bucket/prefix."
        )
    options = {"location": place} if place else {}
    return {"BACKEND": "common.storage.FolderStorage", "OPTIONS": options}


def _bucket(url: str) -> dict[str, Any]:
    parts = urlsplit(url)
    query = dict(parse_qsl(parts.query))
    if not parts.netloc or "@" in url or query.keys() - {"endpoint", "region"}:
        raise ImproperlyConfigured(
            "FORNITURA_DOCUMENTS must read s3://bucket/prefix?endpoint=URL&region=NAME; only the bucket "
            "is required. The keys go in AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY."
        )
    if not (find_spec("storages") and find_spec("boto3")):
        raise ImproperlyConfigured("FORNITURA_DOCUMENTS: S3 needs the s3 extra: pip install '.[s3]'")
    options = {
        "bucket_name": parts.netloc,
        "location": parts.path.strip("/"),
        "endpoint_url": query.get("endpoint"),
        "region_name": query.get("region"),
        # Two documents with the same bytes each need a copy, because one may be erased.
        "file_overwrite": False,
    }
    return {"BACKEND": "storages.backends.s3.S3Storage", "OPTIONS": options}
