"""E-mail and PEC: what leaves, and the receipts that come back."""
