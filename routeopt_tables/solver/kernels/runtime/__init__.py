"""Compile and cache the kernels, and pass arrays to them."""
