"""The API's messages to and from tables, and its methods."""

from .checking.verdict import Verdict, check_response
from .loading import load_request
from .optimize import optimize_tours, request_to_tables

__all__ = ["Verdict", "check_response", "load_request", "optimize_tours", "request_to_tables"]
