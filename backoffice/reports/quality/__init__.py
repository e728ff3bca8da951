"""Service quality, as the regulator counts it."""

from backoffice.reports.base import Report
from backoffice.reports.quality.table import ServiceQuality

REPORTS: list[type[Report]] = [ServiceQuality]
