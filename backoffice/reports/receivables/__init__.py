"""What customers owe, and how fast they pay."""

from backoffice.reports.base import Report

REPORTS: list[type[Report]] = []
