"""Gives one target its cases, and keeps the score."""

import signal
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from random import Random

from benchmarks.fuzz.mutations import mutate
from benchmarks.fuzz.targets import Target
from common.errors import Refusal

# Of CPU, so that a busy machine does not pass for a hang. A case takes some milliseconds.
SECONDS_A_CASE = 10

_ROOT = Path(__file__).parents[2]


class Hang(BaseException):
    """Not an Exception, which a reader could take for a damaged file."""


@dataclass(frozen=True)
class Fault:
    name: str
    content: bytes = field(repr=False)
    trace: str


@dataclass
class Score:
    cases: int = 0
    accepted: int = 0
    faults: dict[str, Fault] = field(default_factory=dict)  # the first of each kind and place


def run(target: Target, numbers: Iterable[int], seed: int = 0) -> Score:
    files = list(target.files().items())
    for name, content in files:
        try:
            target.take(name, content)
        except Refusal as refusal:
            raise ValueError(f"{name} is refused even before it is damaged: {refusal}") from refusal
    score = Score()
    for number in numbers:
        name, sound = files[number % len(files)]
        content = mutate(sound, Random(f"{seed}/{name}/{number}"))
        score.cases += 1
        try:
            with _time_limit():
                score.accepted += _is_accepted(target, name, content)
        except (Exception, Hang) as error:
            score.faults.setdefault(_place(error), Fault(name, content, traceback.format_exc()))
    return score


def _is_accepted(target: Target, name: str, content: bytes) -> bool:
    try:
        target.take(name, content)
    except Refusal as refusal:
        if not str(refusal).encode():  # it must be fit to show, too
            raise
        return False
    return True


@contextmanager
def _time_limit() -> Iterator[None]:
    def stop(*_details: object) -> None:
        raise Hang

    before = signal.signal(signal.SIGPROF, stop)
    signal.setitimer(signal.ITIMER_PROF, SECONDS_A_CASE)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, before)


def _place(error: BaseException) -> str:
    frames = traceback.extract_tb(error.__traceback__)
    last = [frame for frame in frames if "site-packages" not in frame.filename and _is_ours(frame.filename)][
        -1
    ]
    return f"{type(error).__name__} at {Path(last.filename).relative_to(_ROOT)}:{last.lineno}"


def _is_ours(filename: str) -> bool:
    return Path(filename).is_relative_to(_ROOT)
