"""The state of one reading of a plant: the user's instructions, the places of values, and what was assumed."""
