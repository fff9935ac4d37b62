"""The programs that solve a Pyomo model: CBC, HiGHS, or any other that Pyomo knows."""
