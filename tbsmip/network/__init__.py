"""A plant as one network of pools, visits and moves: all that models, solvers and the simulator see of it."""
