from datetime import date

from billing.services.endings import course
from contracts.services import care
from contracts.services.isolation import one_by_one


def bring_up_to_date(today: date) -> None:
    one_by_one(course.due(today).order_by("pk"), lambda ending: course.advance(care.locked(ending), today))
