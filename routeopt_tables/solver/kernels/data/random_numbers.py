"""Random numbers from each worker's own xorshift generator."""

from numba import int64, uint64

from ..runtime.jit import inlined
from .search import Search


@inlined
def uniform(s: Search) -> float:
    """A number in [0, 1)."""
    bits = s.counters.random
    bits ^= bits << uint64(13)
    bits ^= bits >> uint64(7)
    bits ^= bits << uint64(17)
    s.counters.random = bits
    return int64(bits >> uint64(11)) * 2.0**-53


@inlined
def below(s: Search, count: int) -> int:
    """A whole number in [0, count)."""
    return int(uniform(s) * count)


@inlined
def happens(s: Search, chance: float) -> bool:
    return chance != 0 and uniform(s) < chance
