"""Decide whether an injected constraint can be kept: find routes that keep it, or a proof.

Any shipment may be skipped, so only the vehicles that the constraint obliges to drive matter.
"""
