"""Reading and writing plants and results."""
