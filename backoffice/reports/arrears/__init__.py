"""What the dunning steps recover, and what they cost."""

from backoffice.reports.arrears.disconnections import Disconnections
from backoffice.reports.arrears.funnel import Funnel
from backoffice.reports.arrears.indemnities import Indemnities
from backoffice.reports.base import Report

REPORTS: list[type[Report]] = [Funnel, Disconnections, Indemnities]
