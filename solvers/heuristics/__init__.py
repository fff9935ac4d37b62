"""The moves and descents that the local search, the baselines, the genetic, MIP and exact solvers share."""
