"""Customers, supply points, contracts and their papers, for the REST API."""
