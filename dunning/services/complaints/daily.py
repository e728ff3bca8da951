from datetime import date


def bring_up_to_date(today: date) -> None:
    pass
