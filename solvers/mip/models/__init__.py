"""The problem as Pyomo models: the piecewise-linear surrogate, the true MINLP, and the parts that they share."""
