"""Heuristics for the `milp` problem."""
