"""Reads `milp` instances from Pyomo models, and reads and writes them as MPS and LP files."""
