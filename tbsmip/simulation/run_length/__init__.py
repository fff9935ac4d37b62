"""Deciding how long a replication warms up, and how long it counts."""
