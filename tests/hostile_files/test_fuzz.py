import pytest

from benchmarks.fuzz import targets, trial
from common.errors import Refusal

CASES = 6
SLOW = {"workbook": 2, "voltura-form": 2}


def test_no_damaged_file_crashes_a_reader_or_is_half_imported(db):
    scores = {
        name: trial.run(target, range(SLOW.get(name, CASES)))
        for name, target in targets.all_targets().items()
    }
    assert [fault.trace for score in scores.values() for fault in score.faults.values()] == []
    assert (
        0 < sum(score.accepted for score in scores.values()) < sum(score.cases for score in scores.values())
    )


def crash():
    raise KeyError


def spin():
    while True:
        pass


def refuse_in_half_a_letter():
    raise Refusal("\ud800")


@pytest.mark.parametrize(
    ("fail", "kind"), [(crash, "KeyError"), (spin, "Hang"), (refuse_in_half_a_letter, "UnicodeEncodeError")]
)
def test_the_fuzzer_notices_a_fault(monkeypatch, fail, kind):
    monkeypatch.setattr(trial, "SECONDS_A_CASE", 0.05 if fail is spin else 10)
    target = targets.Target(
        lambda: {"a.csv": b"a;b\n1;2\n"}, lambda _name, file: file == b"a;b\n1;2\n" or fail()
    )
    assert [place.split()[0] for place in trial.run(target, range(3)).faults] == [kind]
