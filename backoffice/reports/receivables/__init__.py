"""What customers owe, and how fast they pay."""

from backoffice.reports.base import Report
from backoffice.reports.receivables.ageing import Ageing
from backoffice.reports.receivables.debtors import Debtors
from backoffice.reports.receivables.dso import Dso
from backoffice.reports.receivables.unpaid import UnpaidRatio

REPORTS: list[type[Report]] = [Ageing, Dso, UnpaidRatio, Debtors]
