"""The exact `milp` solvers."""
