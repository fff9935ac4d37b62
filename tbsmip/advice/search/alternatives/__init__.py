"""The plans that are shown beside the advice. `plans_beside.py` lists them all."""
