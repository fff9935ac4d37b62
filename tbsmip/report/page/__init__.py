"""The HTML page. It words, lays out and draws an `Assessment`, and neither solves nor simulates."""
