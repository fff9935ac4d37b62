"""Where a table states the units of its numbers."""
