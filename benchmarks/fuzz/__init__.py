"""Damaged files, given to our parsers and importers: none may crash, hang or be half stored."""
