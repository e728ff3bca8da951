from dataclasses import dataclass

from django_stubs_ext import StrOrPromise


@dataclass(frozen=True)
class Chore:
    """A tile on the first page: how many things of one kind wait for a person."""

    count: int
    label: StrOrPromise
    url: str
    icon: str
    tone: str = "info"
