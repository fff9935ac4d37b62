"""The refined WIP model: the classic one, with waits that follow the variability of the flow through the plant.

Start with `waits`, which gives the order of the work. docs/refined-model.md derives the formulas, in the symbols that
the comments use. A figure by station has a row for each station that does any work, and a column for each plan. A
figure of a fleet has an entry for each plan.
"""
