"""Reads a compiled stage as one of the engine's problems."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ilpc.compiler.model.system import Model, ModelRow
from ilpc.dsl.base.numbers import divide, is_finite
from ilpc.engine.terms import GroundTerm, Problem, Requirement, combination, operation


def requirement(row: ModelRow) -> Requirement:
    """A compiled row as a requirement of the engine, with its label and its place in the spec."""
    statement = row.origin.statement
    formula = operation("compare", GroundTerm(-row.rhs, row.terms), data=row.sense)
    return Requirement(row.label, formula, statement.span if statement else None)


def problem_of(model: Model) -> Problem:
    """Convert a compiled stage to a `Problem` for the engine: its columns, rows and objective.

    At the knapsack stage the constraints are the separate equations of the row. The row's
    certificate shows that they are equivalent to it.
    """
    columns, goal = model.columns, None
    if model.goal:
        numerator = GroundTerm(model.goal.constant, model.goal.terms)
        goal = combination([(divide(1, model.goal_denominator), numerator)])
    maximize = bool(model.objective and model.objective.sense == "maximize")
    requirements = list(map(requirement, model.rows()))
    return Problem(columns.names, columns.lowers, columns.uppers, requirements, goal, maximize)


def within_inferred_bounds(stated: Problem, linear: Model) -> Problem:
    """The spec's problem, with the compiler's bounds where it declares none."""
    columns = linear.columns
    lowers, uppers = (
        [own if is_finite(own) else inferred for own, inferred in zip(*sides, strict=False)]
        for sides in ((stated.lowers, columns.lowers), (stated.uppers, columns.uppers))
    )
    return replace(stated, lowers=lowers, uppers=uppers)


def without_zeros(values: Mapping[str, int | str]) -> dict[str, int | str]:
    return {name: value for name, value in values.items() if value != 0}


def named(names: Sequence[str], values: Sequence[int]) -> dict[str, int]:
    """A point as a map from names to values. Values beyond the last name are dropped."""
    return {name: int(value) for name, value in zip(names, values, strict=False)}
