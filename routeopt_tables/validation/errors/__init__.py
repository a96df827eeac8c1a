"""The rules that a valid model must keep, in one module for each part of the model."""
