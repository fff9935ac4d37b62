"""The refined WIP model: the classic one, with waits that follow the variability of the flow through the plant.

docs/refined-model.md derives the formulas, in the symbols that the comments use. A figure by station has a row for each
station that does any work and a column for each plan. A figure of the fleet has an entry for each plan.
"""
