"""Finding a plant's tables, and reading their rows as records and settings."""
