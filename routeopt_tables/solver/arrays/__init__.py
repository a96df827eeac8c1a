"""Turn a validated model into the arrays that the kernels read."""

from .assemble import adapted_params, build_problem

__all__ = ["adapted_params", "build_problem"]
