"""What the dunning steps recover, and what they cost."""

from backoffice.reports.base import Report

REPORTS: list[type[Report]] = []
