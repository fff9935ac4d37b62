"""Plants and helpers that several test files share."""
