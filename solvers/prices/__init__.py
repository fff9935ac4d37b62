"""The search by prices, a Lagrangian heuristic that moves all part types at once. docs/solvers.md gives an outline.

The problem is to choose an option x_j, a batch size and a lot, for each part type j:

    minimise cost(x)  subject to  g_k(x) <= 0 for each limit k,

where the *gap* g_k is the limited figure over its limit, less 1. The limits are moved into an augmented Lagrangian.
The types affect each other only through sums, such as the load of a station, and the *price* of such a sum is the
Lagrangian's derivative by it. At fixed prices the problem separates by type, and each option has a reduced cost. That
is only a first-order estimate, so every plan that it suggests is scored by the true model.

From the outer loop to the inner:

    fleet_walk      Searches the fleets' sizes, from the plans of `starts`.
    size_search     For given fleets, runs the method of multipliers, and repairs its plan to keep the limits.
    price_rounds    Takes one step of a descent, among the `options` that `nearby` draws.
    choices         Picks moves by their `reduced_costs`, and `exchanges` combines moves that were scored alone.
    pricing         Takes the derivatives: those of the stations by formula, and `crew_prices` and `fleet_prices` by
                    finite differences, the last along the `trip_patterns`.

All of them use `ceilings` for the gaps, `penalties` for the Lagrangian, and `scored_plans` to score plans.
"""
