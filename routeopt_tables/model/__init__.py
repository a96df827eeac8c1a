"""The model and its solutions, in the form that the stages pass to each other."""

from .model import Cell, Model, build_model
from .solution import Freedom, Guidance, PinnedRoute, TimedRoute

__all__ = ["Cell", "Freedom", "Guidance", "Model", "PinnedRoute", "TimedRoute", "build_model"]
