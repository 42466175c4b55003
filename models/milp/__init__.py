"""Any mixed-integer linear program (MILP) with two or more objectives."""
