"""A spec whose knapsack equations are replaced by their digits, which search and z3 can follow."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import gmpy2

from ilpc.check.against.digits import SplitRow, certified_digits
from ilpc.check.report import Finding
from ilpc.check.source_problem import SourceProblem
from ilpc.check.stored.row_certificate import StoredEquation
from ilpc.compiler.pipeline import Pipeline
from ilpc.dsl.base.errors import IlpcError, counted
from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.numbers import brief, is_finite, known_whole, magnitude
from ilpc.dsl.tree import statements as st
from ilpc.engine.propagation import Linear, SearchPropagator
from ilpc.engine.terms import GroundTerm, Problem, Requirement, combination, compare, conjuncts

# Search and z3 do well enough on shorter numbers, and a large model has many such equations.
_LONG_BITS = 16


class SplitSource(SourceProblem):
    """A `SourceProblem` with its long equations split into digits, and the same solutions."""

    def __init__(self, pipeline: Pipeline) -> None:
        """Read the spec as a problem, splitting knapsack equations into digits if it can."""
        self._splits: list[tuple[str, SplitRow]] = []
        super().__init__(pipeline)

    def premises(self, of: str = "") -> list[Finding]:
        """The findings on what later checks assume of the spec, such as its inferred bounds.

        If equations were split into digits, a first finding says that this keeps their solutions.
        `of` is added to the steps' names, to tell one of two specs.
        """
        if not self._splits:
            return super().premises(of)
        (label, first), *others = self._splits
        step = f"{label}{of} is its digits"
        how = f"no-carry certificate, {len(first.equations):,} equations, base {brief(first.base)}"
        if others:
            step = f"{counted(len(self._splits), 'equation')}{of} are their digits"
            how = "no-carry certificate"
        return [Finding(step, "proved", how), *super().premises(of)]

    def _stated(self) -> Problem:
        """The spec as a problem, with each equation that has huge coefficients split into digits.

        An equation is split only if its digits are proved to have the same solutions.
        """
        problem = super()._stated()
        parts = (part for each in paced(problem.requirements) for part in _linear_parts(each))
        if not any(map(_long_equation, parts)):
            return problem
        bounded = _with_stated_bounds(problem)
        hints = list(self._scalars())
        requirements: list[Requirement] = []
        for each in paced(problem.requirements):
            before = len(self._splits)
            split = [
                each._replace(formula=formula)
                for part in _linear_parts(each)
                for formula in self._split(each.label, part, bounded, hints)
            ]
            requirements += split if len(self._splits) > before else [each]
        return _with_bounds_that_follow(replace(problem, requirements=requirements), bounded)

    def _scalars(self) -> Iterator[int]:
        """Yield the value of each whole scalar constant of the spec, as a base to try."""
        for declaration in self.pipeline.spec.declarations:
            if isinstance(declaration, st.Let | st.Parameter):
                value = self.ground.arrays[declaration.name].get(())
                if value is not None and value.denominator == 1:
                    yield known_whole(value)

    def _split(
        self, label: str, formula: GroundTerm, bounded: Problem, hints: list[int]
    ) -> list[GroundTerm]:
        """Split an equation with huge coefficients into equivalent small ones, one for each digit.

        The split is recorded under `label`. `bounded` gives the variables' bounds, and `hints` are
        bases to try. Returns `[formula]` if it is no such equation, or no split is proved right.
        """
        for row, columns in _knapsack_rows(formula, bounded):
            # A row that is past a limit is only not certified.
            with suppress(IlpcError):
                if digits := certified_digits(row, hints, self.pipeline.limits):
                    self._splits.append((label, digits))
                    return [_as_formula(digit, columns) for digit in paced(digits.equations)]
        return [formula]


def _as_formula(digit: StoredEquation, columns: dict[str, GroundTerm]) -> GroundTerm:
    """The equation `digit` as a formula, with the term in `columns` for each of its names."""
    left = combination((scale, columns[name]) for name, scale in digit.terms.items())
    return compare(left, "=", GroundTerm(digit.rhs))


def _linear_parts(requirement: Requirement) -> list[GroundTerm]:
    """The requirement's conjuncts if all are linear comparisons, and else none.

    Only then is it sure to have a value everywhere.
    """
    parts = list(conjuncts(requirement.formula))
    for part in parts:
        found = part.only_operation
        if not found or found.name != "compare" or found.operands[0].operations:
            return []
    return parts


def _long_equation(formula: GroundTerm) -> GroundTerm | None:
    """If `formula` is a linear equation with a huge coefficient, the term that it sets to 0.

    The term is scaled to whole coefficients. Any other formula gives None.
    """
    match formula.only_operation:
        case ("compare", (difference,), "=") if not difference.operations:
            scales = difference.variables.values()
            if any(scale.numerator.bit_length() > _LONG_BITS for scale in scales):
                whole = gmpy2.lcm(*(each.denominator for each in (difference.constant, *scales)))
                return combination([(whole, difference)])
    return None


def _knapsack_rows(
    formula: GroundTerm, bounded: Problem
) -> Iterator[tuple[StoredEquation, dict[str, GroundTerm]]]:
    """Yield an equation with huge coefficients as knapsack rows: as it is, and negated.

    To make all sizes positive, each variable x becomes a column x − lower or upper − x, with the
    bounds of `bounded`. With each row comes the term that each column stands for. A row that needs
    an infinite bound is left out, and any other kind of formula yields nothing.
    """
    if (difference := _long_equation(formula)) is None:
        return
    # Its own sign first: counted from the upper bounds, the same row is seldom certified.
    usual = 1 if sum(difference.variables.values()) > 0 else -1
    for sign in (usual, -usual):
        sizes, columns, rhs = {}, {}, -sign * difference.constant
        for index, scale in paced(difference.variables.items()):
            way = 1 if sign * scale > 0 else -1
            end = (bounded.lowers if way > 0 else bounded.uppers)[index]
            if not is_finite(end):
                break
            sizes[str(index)] = known_whole(magnitude(scale))
            columns[str(index)] = GroundTerm(-way * end, {index: way})
            rhs -= sign * scale * end
        else:
            yield StoredEquation("", sizes, known_whole(rhs)), columns


def _linear_propagator(problem: Problem) -> SearchPropagator:
    """A propagator of bounds over the problem's linear constraints alone."""
    linear = list(filter(_linear_parts, paced(problem.requirements)))
    return SearchPropagator(replace(problem, requirements=linear), keep=range(len(problem.names)))


def _with_stated_bounds(problem: Problem) -> Problem:
    """The problem with constraints such as `x >= 0` as bounds, for propagation to start from."""
    lowers, uppers = list(problem.lowers), list(problem.uppers)
    for rule in paced(_linear_propagator(problem).rules):
        if isinstance(rule, Linear) and len(rule.terms) == 1:
            ((index, sign),) = rule.terms.items()
            low, high = (rule.low, rule.high) if sign > 0 else (-rule.high, -rule.low)
            lowers[index], uppers[index] = max(lowers[index], low), min(uppers[index], high)
    return replace(problem, lowers=lowers, uppers=uppers)


def _with_bounds_that_follow(problem: Problem, bounded: Problem) -> Problem:
    """`problem` with each infinite bound replaced by what its linear constraints imply.

    Propagation starts from the bounds of `bounded`. The compiler's own inferred bounds come from
    the whole knapsack row, and proving them would need z3.
    """
    box = _linear_propagator(replace(bounded, requirements=problem.requirements)).root
    if box is None:
        return problem
    lowers, uppers = (
        [own if is_finite(own) else found for own, found in zip(*sides, strict=True)]
        for sides in ((problem.lowers, box.lows), (problem.uppers, box.highs))
    )
    return replace(problem, lowers=lowers, uppers=uppers)
