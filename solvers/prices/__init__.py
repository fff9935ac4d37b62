"""The search by prices, which moves all part types at once. See "The search by prices" in docs/solvers.md."""
