"""The second half of a move: insert each removed shipment at its best position."""
