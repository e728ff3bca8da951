from dataclasses import dataclass

from django_stubs_ext import StrOrPromise

from common.roles import Role


@dataclass(frozen=True)
class Chore:
    """A tile on the first page: how many things of one kind wait for a person."""

    count: int
    label: StrOrPromise
    url: str
    icon: str
    tone: str = "info"
    owner: Role | None = None  # whose desk it goes to, if not that of the others in its list
