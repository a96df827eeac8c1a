"""Turn a validated model into the arrays that the kernels read."""

from .assemble import build_problem

__all__ = ["build_problem"]
