"""Which column of a sheet holds which key."""
