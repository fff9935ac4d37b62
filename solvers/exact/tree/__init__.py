"""The tree search (step 9 of docs/proof.md). Start with `branch_and_bound.py`."""
