"""Rules for incompatibilities and requirements between shipment types."""

from graphlib import CycleError, TopologicalSorter

import polars as pl

from ...model import Model
from ..codes import Code
from ..limits import MAX_TYPE_RULES
from ..rule import Checks, Rule, must_be_set, name_list_rules


def check(model: Model) -> Checks:
    if model["type_incompatibilities"].height:
        yield from _incompatibilities("type_incompatibilities")
    if model["type_requirements"].height:
        yield from _requirements(model, "type_requirements")


def _count(column: str) -> pl.Expr:
    return pl.col(column).list.len().fill_null(0)


def _too_many(code: Code, table: str) -> Rule:
    message = f"A model may have {MAX_TYPE_RULES} rules of this kind at most."
    return Rule(code, table, None, pl.int_range(pl.len()) == MAX_TYPE_RULES, message)


def _incompatibilities(table: str) -> Checks:
    yield _too_many(Code.SHIPMENT_TYPE_INCOMPATIBILITY_TOO_MANY_INCOMPATIBILITIES, table)
    code = Code.SHIPMENT_TYPE_INCOMPATIBILITY_INVALID_INCOMPATIBILITY_MODE
    yield must_be_set(code, table, "mode")
    yield from name_list_rules(
        table,
        "types",
        Code.SHIPMENT_TYPE_INCOMPATIBILITY_EMPTY_TYPE,
        Code.SHIPMENT_TYPE_INCOMPATIBILITY_DUPLICATE_TYPE,
    )
    code = Code.SHIPMENT_TYPE_INCOMPATIBILITY_LESS_THAN_TWO_TYPES
    yield Rule(code, table, "types", _count("types") < 2, "{types} must hold two types or more.")


def _requirements(model: Model, table: str) -> Checks:
    prefix = "SHIPMENT_TYPE_REQUIREMENT"
    yield _too_many(Code.SHIPMENT_TYPE_REQUIREMENT_TOO_MANY_REQUIREMENTS, table)
    yield must_be_set(Code.SHIPMENT_TYPE_REQUIREMENT_INVALID_REQUIREMENT_MODE, table, "mode")
    for role, column in (("REQUIRED", "required_types"), ("DEPENDENT", "dependent_types")):
        message = f"{{{column}}} must hold at least one type."
        yield Rule(Code[f"{prefix}_NO_{role}_TYPE"], table, column, _count(column) == 0, message)
        yield from name_list_rules(
            table,
            column,
            Code[f"{prefix}_EMPTY_{role}_TYPE"],
            Code[f"{prefix}_DUPLICATE_{role}_TYPE"],
        )
    required = pl.col("required_types").list
    dependent = pl.col("dependent_types").list
    yield Rule(
        Code.SHIPMENT_TYPE_REQUIREMENT_SELF_DEPENDENT_TYPE,
        table,
        "dependent_types",
        dependent.set_intersection("required_types").list.len() > 0,
        "A type is in both {dependent_types} and {required_types}; no type may require itself.",
    )
    is_present = pl.element().is_in(model["shipments"]["shipment_type"].drop_nulls().implode())
    yield Rule(
        Code.SHIPMENT_TYPE_REQUIREMENT_NO_REQUIRED_TYPE_FOUND,
        table,
        "required_types",
        (_count("required_types") > 0) & ~required.eval(is_present).list.any(),
        "No shipment has any of {required_types}; add one, or remove the requirement.",
    )
    if (row := _rule_on_a_cycle(model[table])) is not None:
        yield Rule(
            Code.SHIPMENT_TYPE_REQUIREMENT_GRAPH_HAS_CYCLES,
            table,
            "dependent_types",
            pl.int_range(pl.len()) == row,
            "The requirements form a cycle: {dependent_types} require {required_types}, and other "
            "rules lead back again; remove one of them.",
        )


def _rule_on_a_cycle(rules: pl.DataFrame) -> int | None:
    # Rules are nodes too, so that a rule adds an edge for each type and not for each pair.
    graph: TopologicalSorter[int | str] = TopologicalSorter()
    for row, (dependent, required) in enumerate(
        rules.select("dependent_types", "required_types").iter_rows()
    ):
        graph.add(row, *sorted(set(required or ()) - set(dependent or ()), key=str))
        for name in dependent or ():
            graph.add(name, row)
    try:
        graph.prepare()
    except CycleError as cycle:
        return min(node for node in cycle.args[1] if isinstance(node, int))
    return None
