"""The compiled search. Nothing here allocates: `solver.workspace` makes every array."""
