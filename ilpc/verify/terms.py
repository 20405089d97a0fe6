"""Expressions over numbered variables, as the checker sees them. A formula's value is 1 or 0."""

import operator
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from ilpc.dsl import numbers
from ilpc.dsl.source import Span

RELATIONS: dict[str, Callable[[int, int], bool]] = {
    "=": operator.eq, "!=": operator.ne, "<=": operator.le,
    "<": operator.lt, ">=": operator.ge, ">": operator.gt,
}  # fmt: skip


class Operation(NamedTuple):
    """`data` is a comparison's relation with 0, a power's degree, an exponential's base, or a
    table's entries by index."""

    name: str
    operands: tuple["Term", ...]
    data: Any = None


class Term(NamedTuple):
    """A constant, plus multiples of variables, plus multiples of operations."""

    constant: int = 0
    variables: Mapping[int, int] = {}
    operations: tuple[tuple[int, Operation], ...] = ()

    @property
    def is_constant(self) -> bool:
        return not self.variables and not self.operations

    @property
    def only_operation(self) -> Operation | None:
        is_bare = len(self.operations) == 1 and not self.constant and not self.variables
        return self.operations[0][1] if is_bare and self.operations[0][0] == 1 else None

    def value(self, values: Sequence[int] | Mapping[int, int]) -> int:
        total = self.constant
        for index, scale in self.variables.items():
            total += scale * values[index]
        for scale, (name, operands, data) in self.operations:
            total += scale * apply(name, [operand.value(values) for operand in operands], data)
        return total

    def mentioned(self) -> Iterator[int]:
        yield from self.variables
        for _, operation in self.operations:
            for operand in operation.operands:
                yield from operand.mentioned()

    def substituted(self, replacement: Callable[[int], "Term"]) -> "Term":
        variables = [(scale, replacement(index)) for index, scale in self.variables.items()]
        operations = [
            (
                scale,
                operation(name, *(part.substituted(replacement) for part in operands), data=data),
            )
            for scale, (name, operands, data) in self.operations
        ]
        return combination(variables + operations, self.constant)


_MEANINGS: dict[str, Callable[..., int]] = {
    "times": lambda values, _: numbers.fast(values[0] * values[1]),
    "power": lambda values, degree: numbers.power(values[0], degree),
    "exponential": lambda values, base: numbers.power(base, numbers.fast(values[0])),
    "table": lambda values, entries: entries[tuple(values)],
    "div": lambda values, _: values[0] // values[1],
    "mod": lambda values, _: values[0] % values[1],
    "abs": lambda values, _: abs(values[0]),
    "max": lambda values, _: max(values),
    "min": lambda values, _: min(values),
    "if": lambda values, _: values[1] if values[0] else values[2],
    "compare": lambda values, relation: int(RELATIONS[relation](values[0], 0)),
    "and": lambda values, _: int(all(values)),
    "or": lambda values, _: int(any(values)),
}


def apply(name: str, values: Sequence[int], data: Any) -> int:
    return _MEANINGS[name](values, data)


def variable(index: int) -> Term:
    return Term(0, {index: 1})


def combination(parts: Iterable[tuple[int, Term]], constant: int = 0) -> Term:
    variables: dict[int, int] = {}
    operations: list[tuple[int, Operation]] = []
    for scale, part in parts:
        constant += scale * part.constant
        for index, own in part.variables.items():
            variables[index] = variables.get(index, 0) + scale * own
        operations += ((scale * own, inner) for own, inner in part.operations if scale)
    return Term(constant, {i: scale for i, scale in variables.items() if scale}, tuple(operations))


def operation(name: str, *operands: Term, data: Any = None) -> Term:
    if all(operand.is_constant for operand in operands):
        return Term(apply(name, [operand.constant for operand in operands], data))
    if name in ("and", "or"):
        if any(each.is_constant and bool(each.constant) == (name == "or") for each in operands):
            return Term(int(name == "or"))
        operands = tuple(each for each in operands if not each.is_constant)
        if len(operands) == 1:
            return operands[0]
    if name == "times":
        for scale, other in (operands, operands[::-1]):
            if scale.is_constant:
                return combination([(scale.constant, other)])
    return Term(0, {}, ((1, Operation(name, operands, data)),))


def compare(left: Term, relation: str, right: Term) -> Term:
    if left == right:
        return Term(int(RELATIONS[relation](0, 0)))
    return operation("compare", combination([(1, left), (-1, right)]), data=relation)


def negation(formula: Term) -> Term:
    return combination([(-1, formula)], 1)


class Requirement(NamedTuple):
    """A formula that must hold."""

    label: str
    formula: Term
    span: Span | None = None


@dataclass(frozen=True)
class Problem:
    """A bound that is missing is infinite."""

    names: Sequence[str]
    lowers: Sequence[int]
    uppers: Sequence[int]
    requirements: Sequence[Requirement]
    goal: Term | None = None
    maximize: bool = False

    def broken_by(self, values: Sequence[int]) -> Requirement | None:
        """The first bound or requirement that the values do not meet."""
        for name, low, value, high in zip(
            self.names, self.lowers, values, self.uppers, strict=True
        ):
            if not low <= value <= high:
                return Requirement(f"the range of {name}", Term())
        return next((each for each in self.requirements if not each.formula.value(values)), None)

    def with_fixed(self, values: Mapping[int, int]) -> "Problem":
        lowers, uppers = list(self.lowers), list(self.uppers)
        for index, value in values.items():
            lowers[index], uppers[index] = max(lowers[index], value), min(uppers[index], value)
        return replace(self, lowers=lowers, uppers=uppers)
