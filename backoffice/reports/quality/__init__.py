"""Service quality, as the regulator counts it."""

from backoffice.reports.base import Report

REPORTS: list[type[Report]] = []
