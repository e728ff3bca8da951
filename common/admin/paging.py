"""Pages of a table too long to count, or to join whole, at every visit."""

from typing import Any

from django.core.paginator import Page, Paginator
from django.utils.functional import cached_property

COUNTED_AHEAD = 5_000


class NarrowPaginator(Paginator):
    """It sorts ids alone, and joins the other tables only for the rows of the page."""

    object_list: Any
    template_name = "screens/pagination.html"

    def page(self, number: int | str) -> Page:
        page: Any = super().page(number)
        page.object_list = self.object_list.filter(pk__in=list(page.object_list.values_list("pk", flat=True)))
        return page


class LongPaginator(NarrowPaginator):
    """It stops counting some way past the page that is asked for, and the list then says "over"."""

    def __init__(self, *args: Any, asked_for: int, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.most = max(asked_for - 1, 0) * self.per_page + COUNTED_AHEAD

    @cached_property
    def _found(self) -> int:
        return int(self.object_list.order_by().values("pk")[: self.most + 1].count())

    @cached_property
    def count(self) -> int:
        return min(self._found, self.most)

    @property
    def has_more(self) -> bool:
        return self._found > self.most
