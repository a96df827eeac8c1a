"""Random numbers from each worker's own xorshift generator."""

from numba import int64, uint64

from .jit import inlined
from .state import Search


@inlined
def uniform(s: Search) -> float:
    """A number in [0, 1)."""
    bits = s.control.random
    bits ^= bits << uint64(13)
    bits ^= bits >> uint64(7)
    bits ^= bits << uint64(17)
    s.control.random = bits
    return int64(bits >> uint64(11)) * 2.0**-53


@inlined
def below(s: Search, count: int) -> int:
    return int(uniform(s) * count)
