"""How the advice is found. docs/advice.md describes the method, and `plan_search` is the place to start."""
