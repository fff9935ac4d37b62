"""The plans that are shown beside the advice. `other_plans.py` lists them all."""
