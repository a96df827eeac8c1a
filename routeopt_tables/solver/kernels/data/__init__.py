"""The records that kernels read and write."""
