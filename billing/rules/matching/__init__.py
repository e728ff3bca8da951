"""Whose payment a line of a bank statement is.

A wrong sure match pays a stranger's bill and leaves the true payer to be cut off, so any doubt makes
candidates instead, for a person to choose from.
"""

from billing.rules.matching.book import Book
from billing.rules.matching.records import Candidate, Clue, Invoices, KnownPayer, Match, Portion

__all__ = ["Book", "Candidate", "Clue", "Invoices", "KnownPayer", "Match", "Portion"]
