"""The cheapest times for fixed sequences.

Once each break has its leg and each visit its window, the cost is convex in the times and every
rule bounds a time or the difference of two. `chain` solves that when only neighbours are tied,
`network` in general, and `branching` makes the choices.
"""
