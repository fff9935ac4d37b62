"""The exact solver: a branch and bound over boxes of plans, with Lagrangian bounds.

Read docs/proof.md first. It derives every bound and defines the terms, and the docstrings here cite its steps. Then
read `tree/branch_and_bound.py` for the main loop, and `tree/node_solver.py` for the work on one node.

Each folder imports only from those below it in this list:

    tree/      The search: nodes, branching, the choice of a centre, and the scoring of candidates (step 9).
    bounds/    Lower bounds on a box, and bound tightening (steps 3 to 8, and 10 to 12).
    dual/      The cost about a centre as a sum over the types, its Lagrangian dual, and the search for multipliers.
    boxes/     A box of candidates, and the breakpoints at which its bounds are computed.

`solver.py` is the entry point, and `numerics.py` holds the tolerances that the folders share.

Any centre, any multipliers and any choice of a split give a valid proof. The numbers that tune those choices only
change how long the search takes.

Two shapes occur throughout. A *table* is an array whose last axis has an entry for each of a box's `Breakpoints`. A
candidate picks one entry for each type, and the table's value for it is their sum. An array *by stream* has an entry
for each type, then for each cohort that scrap has thinned, and a last one for the fixed flows if there are any. An
array *by queue* has an entry for each fleet, and then for each of the structure's stations.
"""
