"""Lower bounds on the cost of a box, and the ranges that follow from them (steps 3 to 8 of docs/proof.md)."""
