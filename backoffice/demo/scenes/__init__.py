"""What happens only once in the demo's history. Importing a module puts its scenes on the calendar."""

from backoffice.demo.scenes import (  # noqa: F401
    applications,
    arrangements,
    bills,
    calls,
    complaints,
    deposits,
    endings,
    money,
    price_changes,
    recovery,
    service_requests,
    timeline,
    volture,
)
from backoffice.demo.script import play

__all__ = ["play"]
