"""The record of who changed, exported or downloaded what."""

from common.models import User


def record_export(user: User | None, what: str) -> None:
    """For a file that leaves with no web request: by a command, or by e-mail on a schedule."""
