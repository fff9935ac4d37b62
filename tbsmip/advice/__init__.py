"""What to do with a plant, and what that is worth in simulation.

`advise.py` is the entry point. `search/` finds and prices the plans, `decision.py` holds what was found, and `wording/`
puts that into words for the terminal and the report.
"""
