"""Evaluates a spec's syntax tree, one instance at a time, into the checker's own terms."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TypeAlias, cast

from ilpc.dsl.base import numbers
from ilpc.dsl.base.errors import error
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.meter import Meter, tick
from ilpc.dsl.base.numbers import Bound, Exact
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Loop, Node, element_name
from ilpc.engine.operators import READINGS
from ilpc.engine.reading import Undefined
from ilpc.engine.terms import (
    Problem,
    Requirement,
    Term,
    combination,
    compare,
    negation,
    operation,
    variable,
)

Indices: TypeAlias = Mapping[str, int]


class Ground:
    """A statement must have compiled, or been admitted: the compiler alone counts loop steps."""

    def __init__(self, spec: st.Spec, limits: Limits) -> None:
        self.spec = spec
        self.meter = Meter(limits)
        # Each name's elements by index: values for a constant, numbers for a variable.
        self.arrays: dict[str, dict[tuple[int, ...], Exact]] = {}
        self.names: list[str] = []
        self.lowers: list[Bound] = []
        self.uppers: list[Bound] = []
        for declaration in spec.declarations:
            if isinstance(declaration, st.Declaration):
                self.arrays[declaration.name] = dict(self._elements(declaration))

    def problem(self) -> Problem:
        requirements = [each for c in self.spec.constraints for each in self.instances(c, c.label)]
        objective = self.spec.objective
        goal = self.term(objective.expression, {}) if objective else None
        maximize = bool(objective and objective.sense == "maximize")
        return Problem(self.names, self.lowers, self.uppers, requirements, goal, maximize)

    def instances(self, statement: st.Quantified, label: str) -> Iterator[Requirement]:
        for at in self.steps(statement.loop, {}):
            formula = self.term(statement.formula, at)
            yield Requirement(element_name(label, list(at.values())), formula, statement.span)

    def _elements(self, declaration: st.Declaration) -> Iterator[tuple[tuple[int, ...], Exact]]:
        for at in self.steps(declaration.loop, {}):
            key = tuple(at.values())
            if isinstance(declaration, st.Variables):
                yield key, len(self.names)
                low, high = declaration.low, declaration.high
                self.names.append(element_name(declaration.name, key))
                self.lowers.append(self.whole(low, at) if low else -numbers.INFINITY)
                self.uppers.append(self.whole(high, at) if high else numbers.INFINITY)
                continue
            assert isinstance(declaration, st.Let | st.Parameter) and declaration.value
            value = declaration.value
            for clause in sx.binders(declaration.loop):
                if isinstance(value, sx.Items) and clause.span.call == declaration.span.call:
                    value = value.operands[at[clause.index] - self.whole(clause.low, at)]
            yield key, self.number(value, at)

    def steps(self, loop: Loop, at: Indices) -> Iterator[Indices]:
        tick()
        if not loop:
            yield at
        elif isinstance(clause := loop[0], sx.Range):
            low, high = self.whole(clause.low, at), self.whole(clause.high, at)
            for value in range(low, high + 1):
                yield from self.steps(loop[1:], {**at, clause.index: value})
        elif self.number(clause, at):
            yield from self.steps(loop[1:], at)

    def number(self, node: Node, at: Indices) -> Exact:
        return numbers.fast(self.term(node, at).constant)

    def whole(self, node: Node, at: Indices) -> int:
        value = self.number(node, at)
        if value.denominator != 1:
            raise error(f"this must be whole, but it is {numbers.brief(value)}", node.span)
        return value.numerator

    def element(self, node: sx.Reference, at: Indices) -> Exact:
        key = tuple(self.whole(index, at) for index in node.indices)
        if key not in self.arrays[node.name]:
            raise error(f"`{element_name(node.name, key)}` does not exist", node.span)
        return self.arrays[node.name][key]

    def column(self, node: sx.Variable, at: Indices) -> int:
        return cast(int, self.element(node, at))

    def columns(self, name: str) -> list[int]:
        """Those of a whole array."""
        return cast(list[int], list(self.arrays[name].values()))

    def term(self, node: Node, at: Indices) -> Term:
        try:
            return self._term(node, at)
        except ZeroDivisionError:
            raise error("division by zero", node.span) from None
        except Undefined as reason:
            raise error(str(reason), node.span) from None

    def _term(self, node: Node, at: Indices) -> Term:
        match node:
            case sx.Variable():
                return variable(self.column(node, at))
            case sx.Number():
                return Term(node.value)
            case sx.Index():
                return Term(at[node.name])
            case sx.Constant() if not node.has_variables:
                return Term(self.element(node, at))
            case sx.If() if not node.condition.has_variables:
                return self.term(
                    node.then if self.number(node.condition, at) else node.otherwise, at
                )
            case sx.Logic(operator="and" | "or" | "->"):
                return self._junction(node, at)
            case sx.Compare() if len(node.operators) > 1:
                return self._junction(node, at)
            case sx.Fold():
                bodies = [self.term(node.body, step) for step in self.steps(node.loop, at)]
                if not bodies and node.function in ("min", "max"):
                    raise error(f"`{node.function}` of nothing", node.span)
                return _folded(node.function, bodies)
            case sx.Power():
                return self._power(node, at)
            case sx.Apply():
                return self._applied(node, at)
            case sx.Items():
                raise error("this is a list, where a number is needed", node.span)
        parts = [self.term(child, at) for child in node.children()]
        match node:
            case sx.Add() | sx.Multiply():
                return _folded("sum" if isinstance(node, sx.Add) else "prod", parts)
            case sx.Negate():
                return combination([(-1, parts[0])])
            case sx.Reciprocal():
                return Term(numbers.divide(1, parts[0].constant))
            case sx.Compare():
                return compare(parts[0], node.operators[0], parts[1])
            case sx.Not():
                return negation(parts[0])
            case sx.Logic():
                return compare(parts[0], "=", parts[1])
            case sx.Constant():
                return operation("table", *parts, data=self.arrays[node.name])
        return operation("if", *parts)

    def _power(self, node: sx.Power, at: Indices) -> Term:
        base = self.term(node.base, at)
        if node.exponent.has_variables:
            return operation("exponential", self.term(node.exponent, at), data=base.constant)
        degree = self.whole(node.exponent, at)
        self.meter.bits(numbers.power_bits(base.constant, degree), 1, node.span)
        return operation("power", base, data=degree) if degree else Term(1)

    def _applied(self, node: sx.Apply, at: Indices) -> Term:
        """Two functions may be read as one, as `floor(log2(…))` must."""
        name, inner = node.function, node.operands[0]
        if isinstance(inner, sx.Apply) and (both := f"{name} of {inner.function}") in READINGS:
            name, node = both, inner
        return operation(name, *(self.term(operand, at) for operand in node.operands))

    def _junction(self, node: sx.Logic | sx.Compare, at: Indices) -> Term:
        """A part without variables that decides the whole keeps the others from being read."""
        is_and = isinstance(node, sx.Compare) or node.operator == "and"
        leaves = sorted(_leaves(node, True, is_and), key=lambda leaf: leaf[0].has_variables)
        parts = []
        for leaf, is_plain in leaves:
            part = self.term(leaf, at) if is_plain else negation(self.term(leaf, at))
            if not leaf.has_variables and bool(part.constant) != is_and:
                return part
            parts.append(part)
        return operation("and" if is_and else "or", *parts)


def _leaves(
    node: Node, is_plain: bool, is_and: bool, top: bool = True
) -> Iterator[tuple[Node, bool]]:
    """The parts of a conjunction or disjunction, through any that are of the same kind."""
    opens = top or node.has_variables
    if isinstance(node, sx.Not):
        yield from _leaves(node.operand, not is_plain, is_and, False)
    elif (
        opens
        and isinstance(node, sx.Logic)
        and node.operator != "<->"
        and (((node.operator == "and") == is_plain) == is_and)
    ):
        for place, part in enumerate(node.operands):
            is_premise = node.operator == "->" and not place
            yield from _leaves(part, is_plain != is_premise, is_and, False)
    elif opens and isinstance(node, sx.Compare) and len(node.operators) > 1 and is_plain == is_and:
        for place, relation in enumerate(node.operators):
            yield sx.Compare(node.span, node.operands[place : place + 2], (relation,)), is_plain
    else:
        yield node, is_plain


def _folded(function: str, parts: Sequence[Term]) -> Term:
    if function == "sum":
        return combination((1, part) for part in parts)
    if function != "prod":
        return operation(function, *parts)
    if len(parts) < 2:
        return parts[0] if parts else Term(1)
    middle = len(parts) // 2
    return operation("times", _folded("prod", parts[:middle]), _folded("prod", parts[middle:]))
