"""Registers for the accountant."""

from backoffice.reports.base import Report

REPORTS: list[type[Report]] = []
