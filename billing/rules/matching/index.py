"""A hash table in flat arrays. A large seller's book has millions of keys, too many for dictionaries."""

from array import array
from collections.abc import Hashable
from functools import cached_property

_END = -1


class Index:
    """From keys to row numbers, in 24 bytes a key. Add them all before the first look-up.

    A key is kept as its 64-bit hash, so one look-up in a million million finds another key's rows.
    """

    def __init__(self) -> None:
        self._hashes = array("q")
        self._rows = array("i")

    def add(self, key: Hashable, row: int) -> None:
        self._hashes.append(hash(key))
        self._rows.append(row)

    def rows(self, *keys: Hashable) -> list[int]:
        """Key by key, and for each in the order in which they were added."""
        (first, following), hashes, found = self._chains, self._hashes, []
        slots = len(first)
        for wanted in map(hash, keys):
            entry = first[wanted % slots]
            while entry != _END:
                if hashes[entry] == wanted:
                    found.append(self._rows[entry])
                entry = following[entry]
        return found

    @cached_property
    def _chains(self) -> tuple["array[int]", "array[int]"]:
        """The first entry of each slot, and for each entry the next in its slot."""
        count = len(self._hashes)
        slots = 2 * count + 1
        first, following = array("i", [_END]) * slots, array("i", [_END]) * count
        for entry in reversed(range(count)):
            slot = self._hashes[entry] % slots
            following[entry], first[slot] = first[slot], entry
        return first, following
