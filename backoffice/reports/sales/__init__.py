"""Revenue, volumes and customers."""

from backoffice.reports.base import Report

REPORTS: list[type[Report]] = []
