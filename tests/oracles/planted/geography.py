"""Points on a map one unit wide: where customers live, and a sensible way round them."""

from itertools import accumulate

import numpy as np


def scatter(rng, count):
    """Some live in towns, and the others anywhere."""
    towns = [(rng.random(), rng.random()) for _ in range(rng.randint(3, 8))]
    urban_share = rng.uniform(0, 0.8)
    return [
        tuple(rng.gauss(x, 0.05) for x in rng.choice(towns))
        if rng.random() < urban_share
        else (rng.random(), rng.random())
        for _ in range(count)
    ]


def territories(rng, points, counts, overlap):
    """Compact groups of so many points each, by recursive bisection with blurred borders."""
    if len(counts) == 1:
        return [points]
    axis = int(np.argmax(np.std(points, axis=0)))
    ordered = sorted(points, key=lambda point: rng.gauss(point[axis], overlap))
    half = len(counts) // 2
    border = list(accumulate(counts))[half - 1]
    return [
        *territories(rng, ordered[:border], counts[:half], overlap),
        *territories(rng, ordered[border:], counts[half:], overlap),
    ]


def distances(points):
    coordinates = np.array(points)
    return np.hypot(*(np.subtract.outer(axis, axis) for axis in coordinates.T))


def short_order(first, points, last):
    """The points along a path from `first` to `last` that no 2-opt move shortens."""
    path = [first, *points, last]
    between = distances(path)
    order = np.arange(len(path))
    while True:
        tails, heads = order[:-1], order[1:]
        removed = np.add.outer(between[tails, heads], between[tails, heads])
        added = between[np.ix_(tails, tails)] + between[np.ix_(heads, heads)]
        gains = np.triu(removed - added, 2)
        before, until = np.unravel_index(gains.argmax(), gains.shape)
        if gains[before, until] < 1e-9:
            return [path[index] for index in order[1:-1]]
        order[before + 1 : until + 1] = order[until:before:-1].copy()
