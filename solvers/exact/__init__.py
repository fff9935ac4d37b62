"""Branch and bound over boxes of batch sizes. docs/proof.md derives every step; the docstrings cite its sections."""
