"""The API's messages to and from tables, and its methods."""

from .optimize import optimize_tours, request_to_tables

__all__ = ["optimize_tours", "request_to_tables"]
