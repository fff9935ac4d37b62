"""The addresses of the page, with one file for each of its steps."""
