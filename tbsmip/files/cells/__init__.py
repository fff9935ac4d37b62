"""What the text of one cell means: a name, a number in its notation, a unit, or nothing."""
