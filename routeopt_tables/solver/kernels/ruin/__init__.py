"""The first half of a move: choose it, and remove shipments from their routes."""
