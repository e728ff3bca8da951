"""Offers, applications, readings, bills and the ledger, for the REST API."""
