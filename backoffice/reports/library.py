"""Every report, by its slug, in the order of the shelves."""

from backoffice.reports import accounts, arrears, quality, receivables, sales
from backoffice.reports.base import Report

REPORTS: dict[str, type[Report]] = {
    report.slug: report
    for shelf in (receivables, arrears, sales, accounts, quality)
    for report in shelf.REPORTS
}
