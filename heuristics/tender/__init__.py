"""The heuristics for `tender`."""
