"""The cheapest times for fixed sequences.

Once each break has its leg and each visit its window, the cost is convex in the times, and every
rule bounds a time or the difference of two. `chain` solves that when only neighbours are tied,
`network` solves it in general, and `branching` chooses the legs and windows. `segments` estimates
the same for an insertion, in constant time.
"""
