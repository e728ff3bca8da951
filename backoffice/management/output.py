"""Where the commands that export write to."""

import shutil
import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO

from django.core.management.base import OutputWrapper
from django.utils.translation import gettext as _

from common.errors import Refusal


def format_for(asked: str | None, path: Path | None, known: Collection[str], usual: str) -> str:
    ending = path.suffix.lstrip(".").lower() if path else ""
    chosen = asked or (ending if ending in known else usual)
    if chosen in ("xlsx", "pdf") and not path and sys.stdout.isatty():
        raise Refusal(_("This format can't be shown in a terminal. Add --output FILE."))
    return chosen


@contextmanager
def written_to(path: Path | None, stdout: OutputWrapper) -> Iterator[IO[bytes]]:
    """Nothing is written until it is whole, so a failure leaves an earlier file as it was."""
    with TemporaryFile() as draft:
        yield draft
        draft.seek(0)
        if path:
            try:
                with path.open("wb") as file:
                    shutil.copyfileobj(draft, file)
            except OSError as error:
                raise Refusal(f"{path}: {error.strerror}") from error
        elif hasattr(stdout, "buffer"):
            shutil.copyfileobj(draft, stdout.buffer)
        else:
            stdout.write(draft.read().decode())
