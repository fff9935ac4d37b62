"""What a factory is: validated, immutable data."""
