"""Registers for the accountant."""

from backoffice.reports.accounts.excise import Excise
from backoffice.reports.accounts.journal import Journal
from backoffice.reports.accounts.tv_licence import TvLicence
from backoffice.reports.accounts.vat import VatRegister
from backoffice.reports.base import Report

REPORTS: list[type[Report]] = [VatRegister, Excise, TvLicence, Journal]
