"""Keeping an installation going: what `migrate` loads, its processes, and their health."""
