"""A hash table in flat arrays. A large seller's book has millions of keys, too many for dictionaries."""

from array import array
from collections.abc import Iterable

_END = -1


class Index:
    """From keys to their places in the list that it was made from, in 20 bytes a key.

    A key is kept as its 64-bit hash, so one look-up in a million million finds another key's places.
    """

    def __init__(self, keys: Iterable[str]) -> None:
        self._hashes = hashes = array("q", map(hash, keys))
        slots = 2 * len(hashes) + 1
        # The first place of each slot, and for each place the next in its slot.
        self._first = first = array("i", [_END]) * slots
        self._following = following = array("i", [_END]) * len(hashes)
        for place in reversed(range(len(hashes))):
            slot = hashes[place] % slots
            following[place], first[slot] = first[slot], place

    def places(self, *keys: str) -> list[int]:
        """Key by key, and for each in the order of the list."""
        hashes, first, following, found = self._hashes, self._first, self._following, []
        slots = len(first)
        for wanted in map(hash, keys):
            place = first[wanted % slots]
            while place != _END:
                if hashes[place] == wanted:
                    found.append(place)
                place = following[place]
        return found
