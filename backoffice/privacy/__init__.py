"""A customer's personal data: where it is, their copy of it, and its erasure."""
