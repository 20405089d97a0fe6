"""Expressions over numbered variables, as the checker sees them. A formula's value is 1 or 0."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from ilpc.dsl.base.numbers import Bound, Exact, is_finite
from ilpc.dsl.base.source import Span
from ilpc.engine.operators import READINGS
from ilpc.engine.operators.comparison import RELATIONS


class Operation(NamedTuple):
    """An operator applied to terms. `name` is its reading's, and `data` any constant it needs."""

    name: str
    operands: tuple["GroundTerm", ...]
    data: Any = None

    @property
    def has_whole_operands(self) -> bool:
        """Whether all operands are linear with whole coefficients, and so surely integers."""
        return all(operand.is_plainly_whole for operand in self.operands)


class GroundTerm(NamedTuple):
    """A constant, plus multiples of variables, plus multiples of operations."""

    constant: Exact = 0
    variables: Mapping[int, Exact] = {}
    operations: tuple[tuple[Exact, Operation], ...] = ()

    @property
    def is_constant(self) -> bool:
        """Whether the term has no variables and no operations."""
        return not self.variables and not self.operations

    @property
    def is_plainly_whole(self) -> bool:
        """Whether the term is linear with whole coefficients, and so surely an integer."""
        scales = (self.constant, *self.variables.values())
        return not self.operations and all(scale.denominator == 1 for scale in scales)

    @property
    def only_operation(self) -> Operation | None:
        """The operation that this term is, with nothing added or scaled, and else None."""
        is_bare = len(self.operations) == 1 and not self.constant and not self.variables
        return self.operations[0][1] if is_bare and self.operations[0][0] == 1 else None

    def value(self, values: Sequence[int] | Mapping[int, int]) -> Exact:
        """Evaluate the term, with `values[i]` for the variable number i."""
        total = self.constant
        for index, scale in self.variables.items():
            total += scale * values[index]
        for scale, (name, operands, data) in self.operations:
            total += scale * READINGS[name].value([each.value(values) for each in operands], data)
        return total

    def mentioned(self) -> Iterator[int]:
        """Yield the number of each variable in the term, operations included, with repeats."""
        yield from self.variables
        for _, operation in self.operations:
            for operand in operation.operands:
                yield from operand.mentioned()

    def substituted(self, replacement: Callable[[int], "GroundTerm"]) -> "GroundTerm":
        """The term with each variable i replaced by `replacement(i)`, and simplified again."""
        parts = [(scale, replacement(index)) for index, scale in self.variables.items()]
        for scale, (name, operands, data) in self.operations:
            replaced = (each.substituted(replacement) for each in operands)
            parts.append((scale, operation(name, *replaced, data=data)))
        return combination(parts, self.constant)


def variable(index: int) -> GroundTerm:
    """The term that is just the variable numbered `index`."""
    return GroundTerm(0, {index: 1})


def combination(parts: Iterable[tuple[Exact, GroundTerm]], constant: Exact = 0) -> GroundTerm:
    """The linear combination of some (scale, term) pairs, plus `constant`."""
    variables: dict[int, Exact] = {}
    operations: list[tuple[Exact, Operation]] = []
    for scale, part in parts:
        constant += scale * part.constant
        for index, own in part.variables.items():
            variables[index] = variables.get(index, 0) + scale * own
        operations += ((scale * own, inner) for own, inner in part.operations if scale)
    return GroundTerm(constant, {i: s for i, s in variables.items() if s}, tuple(operations))


def operation(name: str, *operands: GroundTerm, data: Any = None) -> GroundTerm:
    """The term that applies the operator `name`, simplified where operands are constant."""
    if all(operand.is_constant for operand in operands):
        return GroundTerm(READINGS[name].value([each.constant for each in operands], data))
    if name in ("and", "or"):
        if any(each.is_constant and bool(each.constant) == (name == "or") for each in operands):
            return GroundTerm(int(name == "or"))
        operands = tuple(each for each in operands if not each.is_constant)
        if len(operands) == 1:
            return operands[0]
    if name == "times":
        for scale, other in (operands, operands[::-1]):
            if scale.is_constant:
                return combination([(scale.constant, other)])
    return GroundTerm(0, {}, ((1, Operation(name, operands, data)),))


def compare(left: GroundTerm, relation: str, right: GroundTerm) -> GroundTerm:
    """The formula `left relation right`, as a term whose value is 1 or 0."""
    if left == right:
        return GroundTerm(int(RELATIONS[relation](0, 0)))
    return operation("compare", combination([(1, left), (-1, right)]), data=relation)


def negation(formula: GroundTerm) -> GroundTerm:
    """The formula `not formula`, which is `1 - formula`."""
    return combination([(-1, formula)], 1)


def conjuncts(formula: GroundTerm) -> Iterator[GroundTerm]:
    """Yield the parts of a formula's nested `and`s, or else the formula itself."""
    match formula.only_operation:
        case ("and", parts, _):
            for part in parts:
                yield from conjuncts(part)
        case _:
            yield formula


class Requirement(NamedTuple):
    """A formula that must hold."""

    label: str
    formula: GroundTerm
    span: Span | None = None


@dataclass(frozen=True)
class Problem:
    """Integer variables with bounds, requirements, and any goal. A missing bound is infinite."""

    names: Sequence[str]
    lowers: Sequence[Bound]
    uppers: Sequence[Bound]
    requirements: Sequence[Requirement]
    goal: GroundTerm | None = None
    maximize: bool = False

    def broken_by(self, values: Sequence[int]) -> Requirement | None:
        """The first bound or requirement that the values do not meet."""
        ranges = zip(self.names, self.lowers, values, self.uppers, strict=True)
        for name, low, value, high in ranges:
            if not low <= value <= high:
                return Requirement(f"the range of {name}", GroundTerm())
        return next((each for each in self.requirements if not each.formula.value(values)), None)

    def bounds_of(self, index: int) -> list[GroundTerm]:
        """A formula for each bound that the variable has."""
        ends = (">=", self.lowers[index]), ("<=", self.uppers[index])
        return [compare(variable(index), sign, GroundTerm(e)) for sign, e in ends if is_finite(e)]

    def with_fixed(self, values: Mapping[int, int]) -> "Problem":
        """The problem with some variables fixed. A value outside its bounds empties the range."""
        lowers, uppers = list(self.lowers), list(self.uppers)
        for index, value in values.items():
            lowers[index], uppers[index] = max(lowers[index], value), min(uppers[index], value)
        return replace(self, lowers=lowers, uppers=uppers)
