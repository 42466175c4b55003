"""Solving Pyomo models with HiGHS, or with another back end."""
