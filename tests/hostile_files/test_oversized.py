import json
import os
import re
import subprocess
import sys
from pathlib import Path

from billing.formats.signed import unwrap
from tests.hostile_files.oversized import CASES, envelope


def test_each_is_refused_with_its_cause_in_a_process_with_little_memory():
    """One test, so that one process serves them all however the tests are shared out."""
    child = subprocess.run(
        [sys.executable, "-m", "tests.hostile_files.oversized"],
        cwd=Path(__file__).parents[2],
        env=os.environ | {"DJANGO_SETTINGS_MODULE": "tests.settings"},
        capture_output=True,
        check=False,
    )
    outcomes = dict(map(json.loads, child.stdout.splitlines()))
    wrong = {
        name: outcomes.get(name)
        for name, (_reader, cause, _make) in CASES.items()
        if not re.match(rf"(Refusal|NotA\w+): .*({cause})", outcomes.get(name, ""))
    }
    assert wrong == {}, child.stderr[-2000:]


def test_a_large_signed_file_in_the_usual_small_pieces_is_read():
    piece = bytes(range(250)) * 4
    assert unwrap(envelope(b"\x24\x80" + (b"\4\x82\3\xe8" + piece) * 20_000 + b"\0\0")) == piece * 20_000
