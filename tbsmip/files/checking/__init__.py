"""`check`: how a plant's files were read, and what looks wrong in them."""
