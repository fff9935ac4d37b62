"""The cost about a centre as a sum over the types, its Lagrangian dual, and the search for good multipliers."""
