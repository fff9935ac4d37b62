"""The researcher's studies: solvers and formulations side by side, and the published figures."""
