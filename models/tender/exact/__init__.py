"""The exact solvers of `tender`."""
