"""Revenue, volumes and customers."""

from backoffice.reports.base import Report
from backoffice.reports.sales.customers import Customers
from backoffice.reports.sales.expiring import ExpiringPrices
from backoffice.reports.sales.revenue import Revenue

REPORTS: list[type[Report]] = [Revenue, Customers, ExpiringPrices]
