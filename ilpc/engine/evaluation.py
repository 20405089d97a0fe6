"""Evaluates a spec's syntax tree, one instance at a time, into the checker's own terms."""

from collections.abc import Iterator, Sequence
from typing import cast

from ilpc.dsl.base import numbers
from ilpc.dsl.base.errors import error
from ilpc.dsl.base.folding import by_halves
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.members import Text
from ilpc.dsl.base.meter import Meter, paced
from ilpc.dsl.base.numbers import Bound, Exact
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Node, element_name
from ilpc.engine import partial_terms
from ilpc.engine.loops import Indices, Key, Loops
from ilpc.engine.operators import READINGS
from ilpc.engine.reading import Undefined
from ilpc.engine.stretches import RangeSet
from ilpc.engine.terms import (
    GroundTerm,
    Problem,
    Requirement,
    combination,
    compare,
    negation,
    operation,
    variable,
)


class Ground(Loops):
    """Evaluates a spec at its parameters' values, into terms over numbered variables.

    A statement must have compiled, or been admitted: the compiler alone counts loop steps.
    """

    def __init__(self, spec: st.Spec, limits: Limits) -> None:
        """Work out all the spec's constants and sets, and number its variables."""
        super().__init__()
        self.spec = spec
        self.meter = Meter(limits)
        # Each name's elements by index: values for a constant, numbers for a variable.
        self.arrays: dict[str, dict[tuple[int, ...], Exact]] = {}
        self.names: list[str] = []
        self._slices: dict[tuple[str, tuple[int, ...]], dict[Key, dict[Key, Exact]]] = {}
        self.lowers: list[Bound] = []
        self.uppers: list[Bound] = []
        for declaration in spec.declarations:
            self.declare(declaration)

    def declare(self, item: st.Declaration | st.Assertion) -> None:
        """Work out the elements of a set, a constant or a variable array. Skip an assertion."""
        if isinstance(item, st.Set):
            written = self.written(item)
            self.sets[item.name] = {
                tuple(at.values()): self.members(value, at) for at, value in written
            }
        elif isinstance(item, st.Declaration):
            self.arrays[item.name] = dict(self._elements(item))

    def problem(self) -> Problem:
        """The whole spec as a `Problem`: its variables, its constraints and its objective."""
        requirements = [each for c in self.spec.constraints for each in self.instances(c, c.label)]
        objective = self.spec.objective
        goal = self.term(objective.expression, {}) if objective else None
        maximize = bool(objective and objective.sense == "maximize")
        return Problem(self.names, self.lowers, self.uppers, requirements, goal, maximize)

    def instances(self, statement: st.Quantified, label: str) -> Iterator[Requirement]:
        """Yield one requirement for each step of a statement's loop, labelled like `label[2]`."""
        for at in self.steps(statement.loop, {}):
            formula = self.term(statement.formula, at)
            yield Requirement(element_name(label, list(at.values())), formula, statement.span)

    def _elements(self, declaration: st.Declaration) -> Iterator[tuple[Key, Exact]]:
        """Yield (subscripts, value) for each element of a declared constant or variable array.

        For a variable, the value is its new number, and its name and bounds are recorded.
        """
        if not isinstance(declaration, st.Variables):
            assert isinstance(declaration, st.Let | st.Parameter)
            for at, value in self.written(declaration):
                yield tuple(at.values()), self.number(value, at)
            return
        for at in self.steps(declaration.loop, {}):
            key, low, high = tuple(at.values()), declaration.low, declaration.high
            yield key, len(self.names)
            self.names.append(element_name(declaration.name, key))
            self.lowers.append(self.whole(low, at) if low else -numbers.INFINITY)
            self.uppers.append(self.whole(high, at) if high else numbers.INFINITY)

    def number(self, node: Node, at: Indices) -> Exact:
        """The value of a constant expression, with the loop indices `at`."""
        value = self.term(node, at).constant
        return value if isinstance(value, Text) else numbers.fast(value)

    def element(self, node: sx.Reference, at: Indices) -> Exact:
        """The value of a constant's element, or a variable's number. A missing one is an error."""
        key = self.key(node.indices, at)
        if key not in self.arrays[node.name]:
            raise error(f"`{element_name(node.name, key)}` does not exist", node.span)
        return self.arrays[node.name][key]

    def column(self, node: sx.Variable, at: Indices) -> int:
        """The number of the variable that `node` names, with the loop indices `at`."""
        return cast(int, self.element(node, at))

    def columns(self, name: str) -> list[int]:
        """The numbers of all variables of the array `name`."""
        return cast(list[int], list(self.arrays[name].values()))

    def named_columns(self, nodes: Sequence[Node], at: Indices) -> Iterator[int]:
        """Yield the numbers of the variables in a `pack` line, where a bare name is an array."""
        for node in nodes:
            assert isinstance(node, sx.Variable)
            yield from [self.column(node, at)] if node.indices else self.columns(node.name)

    def term(self, node: Node, at: Indices) -> GroundTerm:
        """Evaluate an expression with the loop indices `at`. Having no value is a located error."""
        try:
            return self._term(node, at)
        except ZeroDivisionError:
            raise error("division by zero", node.span) from None
        except Undefined as reason:
            raise error(str(reason), node.span) from None

    def _term(self, node: Node, at: Indices) -> GroundTerm:
        """Evaluate an expression to a term, with the loop indices `at`, by the type of its node.

        The caller, `term`, turns a division by zero or an undefined value into an error with a
        place.
        """
        match node:
            case sx.Reference() if node.has_variable_index:
                return self._at_variables(node, at)
            case sx.Variable():
                return variable(self.column(node, at))
            case sx.Number():
                return GroundTerm(node.value)
            case sx.Index():
                return GroundTerm(at[node.name])
            case sx.Constant():
                return GroundTerm(self.element(node, at))
            case sx.OfSet():
                return GroundTerm(self.of_a_set(node, at))
            case sx.Belongs():
                return self._membership(node, at)
            case sx.If() if not node.condition.has_variables:
                branch = node.then if self.number(node.condition, at) else node.otherwise
                return self.term(branch, at)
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
                return GroundTerm(numbers.divide(1, parts[0].constant))
            case sx.Compare():
                return compare(parts[0], node.operators[0], parts[1])
            case sx.Not():
                return negation(parts[0])
            case sx.Logic(operator="xor"):
                return by_halves(lambda odd, other: compare(odd, "!=", other), parts)
            case sx.Logic():
                return compare(parts[0], "=", parts[1])
        return operation("if", *parts)

    def _membership(self, node: sx.Belongs, at: Indices) -> GroundTerm:
        """The truth value of `element in set`, as a term."""
        element, members = sx.parts_of(node.operands[0]), self.members(node.operands[1], at)
        if not node.has_variables:
            return GroundTerm(int(self.key(element, at) in members))
        parts = [self.term(part, at) for part in element]
        if isinstance(members, RangeSet):
            runs = (partial_terms.between(parts[0], *run) for run in members.parts)
            return operation("or", *runs)
        return partial_terms.is_among(parts, members)

    def _at_variables(self, node: sx.Reference, at: Indices) -> GroundTerm:
        """The term for an array's element whose indices have variables, such as `T[i, x]`.

        The constant indices cut the array down to a slice, in which the others are looked up.
        """
        fixed = tuple(place for place, index in enumerate(node.indices) if not index.has_variables)
        if (node.name, fixed) not in self._slices:
            slices = self._slices[node.name, fixed] = {}
            for key, element in paced(self.arrays[node.name].items()):
                rest = tuple(part for place, part in enumerate(key) if place not in fixed)
                slices.setdefault(tuple(key[place] for place in fixed), {})[rest] = element
        known = tuple(self.whole(node.indices[place], at) for place in fixed)
        entries = self._slices[node.name, fixed].get(known, {})
        indices = [self.term(index, at) for index in node.indices if index.has_variables]
        if isinstance(node, sx.Constant):
            return partial_terms.entry(entries, indices, self.lowers, self.uppers)
        places = {key: place for place, key in enumerate(entries)}
        place = partial_terms.entry(places, indices, self.lowers, self.uppers)
        columns = [variable(cast(int, column)) for column in entries.values()]
        return operation("element", place, *columns) if columns else place

    def _power(self, node: sx.Power, at: Indices) -> GroundTerm:
        """The term for a power, which has a constant base or a constant exponent."""
        base = self.term(node.base, at)
        if node.exponent.has_variables:
            written = self.term(node.exponent, at)
            exponent = partial_terms.exponent(written, self.lowers, self.uppers)
            return operation("exponential", exponent, data=base.constant)
        degree = self.whole(node.exponent, at)
        self.meter.bits(numbers.power_bits(base.constant, degree), 1, node.span)
        return operation("power", base, data=degree) if degree else GroundTerm(1)

    def _applied(self, node: sx.Apply, at: Indices) -> GroundTerm:
        """The term for a call of an operator such as `abs`, with the loop indices `at`.

        Two nested calls become one operation if the engine has one for the pair, as
        `floor(log2(…))` needs.
        """
        name, inner = node.function, node.operands[0]
        if isinstance(inner, sx.Apply) and (both := f"{name} of {inner.function}") in READINGS:
            name, node = both, inner
        operands = [self.term(operand, at) for operand in node.operands]
        if READINGS[name].divides and node.operands[-1].has_variables:
            operands[-1] = partial_terms.divisor(operands[-1], self.lowers, self.uppers)
        return operation(name, *operands)

    def _junction(self, node: sx.Logic | sx.Compare, at: Indices) -> GroundTerm:
        """The term for an `and`, an `or`, a `->` or a chain of comparisons.

        A part without variables that decides the whole keeps the others from being read.
        """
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
    """Flatten a conjunction (`is_and`) or a disjunction into (part, is not negated) pairs."""
    opens = top or node.has_variables
    same_kind = ("and",) if is_plain == is_and else ("or", "->")
    if isinstance(node, sx.Not):
        yield from _leaves(node.operand, not is_plain, is_and, False)
    elif opens and isinstance(node, sx.Logic) and node.operator in same_kind:
        for place, part in enumerate(node.operands):
            is_premise = node.operator == "->" and not place
            yield from _leaves(part, is_plain != is_premise, is_and, False)
    elif opens and isinstance(node, sx.Compare) and len(node.operators) > 1 and is_plain == is_and:
        for place, relation in enumerate(node.operators):
            yield sx.Compare(node.span, node.operands[place : place + 2], (relation,)), is_plain
    else:
        yield node, is_plain


def _folded(function: str, parts: Sequence[GroundTerm]) -> GroundTerm:
    """Combine `parts` by a fold's function: `sum`, `prod`, `min`, `max`, `forall` or `exists`."""
    if function == "sum":
        return combination((1, part) for part in parts)
    if function in sx.QUANTIFIERS:
        return operation("and" if function == "forall" else "or", *parts)
    if function != "prod":
        return operation(function, *parts)
    if len(parts) < 2:
        return parts[0] if parts else GroundTerm(1)
    middle = len(parts) // 2
    return operation("times", _folded("prod", parts[:middle]), _folded("prod", parts[middle:]))
