"""What an engineer asks before acting on an answer: its cost, its margins, its saving and its alternatives.

All of that is worked out here. `recommendation.py` makes what the terminal shows after a solve, and `assessment.py`
adds the further solves and the simulations that the report shows.
"""
