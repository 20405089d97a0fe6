"""Reads a compiled stage as one of the checker's problems."""

from ilpc.compiler.model import Model, Row
from ilpc.dsl.numbers import divide
from ilpc.verify.row_certificate import Equation
from ilpc.verify.terms import Problem, Requirement, Term, combination, operation


def requirement(row: Row) -> Requirement:
    statement = row.block.origin.statement
    formula = operation("compare", Term(-row.rhs, row.terms), data=row.sense)
    return Requirement(row.label, formula, statement.span if statement else None)


def digits_of(model: Model) -> list[Equation]:
    """Those of the knapsack stage, as a file holds them."""
    names = model.columns.names
    return [
        Equation(row.label, {names[column]: a for column, a in row.terms.items()}, row.rhs, radix)
        for row, radix in zip(model.rows(), [*model.radices, None], strict=True)
    ]


def problem_of(model: Model) -> Problem:
    """At the knapsack stage the requirements are the digits, which the certificate vouches for."""
    columns, goal = model.columns, None
    if model.goal:
        numerator = Term(model.goal.constant, model.goal.terms)
        goal = combination([(divide(1, model.goal_denominator), numerator)])
    maximize = bool(model.objective and model.objective.sense == "maximize")
    requirements = list(map(requirement, model.rows()))
    return Problem(columns.names, columns.lowers, columns.uppers, requirements, goal, maximize)
