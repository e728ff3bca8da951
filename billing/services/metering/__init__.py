"""Readings and load curves: taking them in, deciding about them, and handing them to the rules."""
