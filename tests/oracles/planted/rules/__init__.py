"""Write each rule of a recipe so that the timed plan keeps it with little to spare."""

from . import breaks, loads, precedence, shipment_types, shipments, vehicles, windows


def add_rules(draft):
    for module in (windows, shipments, shipment_types, precedence, loads, breaks, vehicles):
        module.add_rules(draft)
