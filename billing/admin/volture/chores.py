from collections.abc import Iterator

from django.http import HttpRequest

from common.admin.chores import Chore


def chores(request: HttpRequest) -> Iterator[Chore]:
    yield from ()
