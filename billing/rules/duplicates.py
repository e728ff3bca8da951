"""Telling a movement that we already have from a second one that only looks like it."""

from collections.abc import Sequence
from dataclasses import dataclass

# How far apart a movement and a payment recorded by hand, or a batch's day, can be and still be one thing.
NEAR_DAYS = 7


@dataclass(frozen=True)
class Marks:
    """What can tell apart movements that share a day and an amount."""

    source: str  # the kind of file that it came in
    account: str
    reference: str
    end_to_end_id: str
    words: str  # payer and text, with case and punctuation removed


@dataclass(frozen=True)
class Pairing:
    known: int  # position among the stored movements
    is_certain: bool


def pair(new: Sequence[Marks], known: Sequence[Marks]) -> list[Pairing | None]:
    """For each movement of one file, the stored one that it repeats.

    Each stored movement is used once, so a file with two identical payments adds one to a file that had one.
    """
    pairings: list[Pairing | None] = [None] * len(new)
    free = dict(enumerate(known))
    for test, is_certain in ((_same, True), (_may_be_same, False)):
        for position, marks in enumerate(new):
            if pairings[position] is None:
                found = next((index for index, other in free.items() if test(marks, other)), None)
                if found is not None:
                    pairings[position] = Pairing(found, is_certain)
                    del free[found]
    return pairings


def _differ(one: str, other: str) -> bool:
    return bool(one and other and one != other)


def _may_share_an_id(one: Marks, other: Marks) -> bool:
    if one.source == other.source and _differ(one.reference, other.reference):
        return False
    # One file may give the IBAN and another only its last part.
    same_account = one.account.endswith(other.account) or other.account.endswith(one.account)
    return same_account and not _differ(one.end_to_end_id, other.end_to_end_id)


def _same(one: Marks, other: Marks) -> bool:
    if not _may_share_an_id(one, other):
        return False
    shares_an_id = (one.reference and one.reference == other.reference) or (
        one.end_to_end_id and one.end_to_end_id == other.end_to_end_id
    )
    return bool(shares_an_id) or one.words == other.words


def _may_be_same(one: Marks, other: Marks) -> bool:
    """Two kinds of file word the same movement differently, so only a person can tell."""
    return one.source != other.source and _may_share_an_id(one, other)
