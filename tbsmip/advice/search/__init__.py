"""How the advice is found. docs/advice.md describes the method, and `adviser` is the place to start."""
