"""The compiled search. Python calls it through `tasks` and `preparation` alone.

    runtime/      how kernels are compiled, cached and given their arrays
    data/         the records: the problem, a solution, and a worker's scratch space
    constraints/  one module for each rule of the model
    timing/       the cheapest times for fixed sequences
    routes/       edit, evaluate and restore a route
    ruin/         the first half of a move, which removes shipments
    insertion/    the second half, which inserts them again

In every kernel, `s` is the worker's `Search`, `p` its `Problem`, and `v` a vehicle's index.
"""
