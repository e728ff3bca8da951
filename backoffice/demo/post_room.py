"""Letters to customers leave on the next working day, so that no deadline runs out in the tray."""

from datetime import date

from backoffice.demo import portfolio
from common import clock
from contracts.services import care_letters


def act(today: date) -> None:
    if clock.calendar().is_working(today):
        for letter in care_letters.to_post().filter(customer__in=portfolio.with_newcomers()).order_by("pk"):
            care_letters.mark_as_posted(letter, today)
