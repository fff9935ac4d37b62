"""A fleet's queue under the rules that send a near vehicle: sttf and mod-fcfs. docs/dispatch.md derives it.

Start with `nearest_first`. It takes two curves of the mean empty trip from `trip_curves`, and solves the `chain`.
"""
