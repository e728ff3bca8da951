"""Gather, decide, act: what moves a case, in the daily run or at once."""
