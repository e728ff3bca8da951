from pathlib import Path
from queue import Empty

import pytest
from kombu import Connection

from backoffice.operations.broker import FolderTransport


@pytest.fixture
def channel(tmp_path):
    folders = {"data_folder_in": str(tmp_path), "data_folder_out": str(tmp_path)}
    with Connection("localhost", transport=FolderTransport, transport_options=folders) as connection:
        yield connection.channel()


def test_each_queue_gives_its_own_messages_in_order(channel):
    for number, queue in enumerate(["default", "pdf", "default"]):
        channel._put(queue, {"number": number})

    assert [channel._get(queue)["number"] for queue in ["pdf", "default", "default"]] == [1, 0, 2]


def test_a_message_is_not_seen_until_it_is_whole(channel, monkeypatch):
    write_text = Path.write_text

    def look_half_way(path, text, **options):
        write_text(path, text[:3], **options)
        with pytest.raises(Empty):
            channel._get("default")
        write_text(path, text, **options)
        looks.append(path)

    looks = []
    monkeypatch.setattr(Path, "write_text", look_half_way)
    channel._put("default", {"number": 1})

    assert looks
    assert channel._get("default") == {"number": 1}
