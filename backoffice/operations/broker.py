"""The embedded broker: a folder of messages."""

import time
import uuid
from pathlib import Path
from typing import Any

from kombu.transport import filesystem
from kombu.utils.json import dumps


class FolderChannel(filesystem.Channel):
    """Kombu's filesystem broker, less its habit of reading files that are still being written."""

    # Only remote control needs fanout, whose routing files have the same race.
    supports_fanout = False

    def _put(self, queue: str, payload: Any, **kwargs: Any) -> None:  # type: ignore[override]
        # Readers take "*.<queue>.msg" in name order, and a rename is atomic.
        draft = Path(self.data_folder_out, f"{time.time_ns()}_{uuid.uuid4()}")
        draft.write_text(dumps(payload), encoding="utf-8")
        draft.rename(f"{draft}.{queue}.msg")


class FolderTransport(filesystem.Transport):
    Channel = FolderChannel

    def drain_events(self, connection: Any, timeout: float | None = None) -> None:  # type: ignore[override]
        # A worker notices that it must stop only between two of these waits.
        super().drain_events(connection, timeout=min(timeout or 0.5, 0.5))
