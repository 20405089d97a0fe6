"""Proves that a divisor, an exponent or an index is never undefined where its value counts.

It does not count where a guard decides the formula around it, or where a constraint on its own
variables fails. A term that may itself be undefined is taken to have any value, so no two terms
can vouch for each other.
"""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import starmap
from typing import NamedTuple, cast

from ilpc.compiler.bounds.cautious import CautiousGrounder
from ilpc.compiler.bounds.domain import Box, Contradiction, Domain, Overlay, box_of
from ilpc.compiler.bounds.narrowings import Narrowing, all_of, loop_steps, within
from ilpc.compiler.bounds.undefined import Partial, partial_term
from ilpc.compiler.declare.connectives import junction
from ilpc.compiler.declare.constants import Constants
from ilpc.compiler.families.listed_space import ListedSpace
from ilpc.compiler.model.listed_columns import ListedColumns
from ilpc.dsl.base.caching import made_once
from ilpc.dsl.base.errors import IlpcError, LimitError, error
from ilpc.dsl.base.members import in_a_message
from ilpc.dsl.base.meter import paced, tick
from ilpc.dsl.base.numbers import Extended, known_whole
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Node, without_elements

_MOST_BOXES = 5_000
_ROUNDS_A_BOX = 2
_NEAREST_GUARDS = 8


class _Fact(NamedTuple):
    """One instance of a formula, which has the truth value `holds`."""

    formula: Node
    holds: bool
    space: ListedSpace


class _Filed(NamedTuple):
    """A fact with its columns. Facts are tried by least column, and then as they were read."""

    order: tuple[int, int]
    fact: _Fact
    columns: set[int]


class GuardedTerms:
    """Proves of one spec's doubted terms that each is defined wherever it counts."""

    def __init__(self, spec: st.Spec, constants: Constants, columns: ListedColumns) -> None:
        """Prepare to prove that the spec's divisors, exponents and indices are valid wherever they
        matter. Constraints are read only when a proof needs them."""
        self._constants = constants
        self._columns = columns
        self._bounds = box_of(columns)
        self._texts = spec.texts
        self._constraints = spec.constraints
        self._is_read: set[int] = set()
        # Each under one of its columns: the one that had fewest, so that none has very many.
        self._facts: dict[int, list[_Filed]] = {}
        self._fact_count = 0

    def require(self, statement: st.Statement, doubted: Collection[Node]) -> None:
        """Raise an error unless each of the `doubted` terms, such as `x div y`, is defined wherever
        its value matters in the statement.

        The proof uses the conditions around the term, and the constraints on its variables.
        """
        loop = tuple(map(without_elements, getattr(statement, "loop", ())))
        for node in st.expressions(statement):
            leads = {id(part) for part in _nodes_containing(node, doubted)}
            for instance in loop_steps(loop, self._constants, ListedSpace.single()):
                for use, space, guards in self._uses(node, instance, (), leads):
                    if use in doubted:
                        self._require_defined(
                            partial_term(use, self._constants, space), space, guards
                        )

    def _uses(
        self, node: Node, space: ListedSpace, guards: tuple[_Fact, ...], leads: set[int]
    ) -> Iterator[tuple[Node, ListedSpace, tuple[_Fact, ...]]]:
        """Walk a tree, and yield each node whose id is in `leads`, inner ones first, with its
        instance and its guards.

        The guards are the conditions that hold wherever the node's value matters, such as that of
        an `if` around it.
        """
        # A chain's links are made anew, from sides that are not.
        if id(node) not in leads and not isinstance(node, sx.Compare):
            return
        if isinstance(node, sx.Fold):
            loop = tuple(map(without_elements, node.loop))
            for step in loop_steps(loop, self._constants, space):
                yield from self._uses(node.body, step, guards, leads)
        elif isinstance(node, sx.If):
            yield from self._uses(node.condition, space, guards, leads)
            for branch, holds in ((node.then, True), (node.otherwise, False)):
                guard = _Fact(node.condition, holds, space)
                if node.condition.has_variables or self._is_met(guard):
                    yield from self._uses(branch, space, (*guards, guard), leads)
        elif joined := junction(node, True):
            # A part counts only where no other one decides.
            constants, parts = (
                [_Fact(part, wanted == joined.needs_all, space) for part, wanted in side]
                for side in (joined.constants, joined.parts)
            )
            if not all(map(self._is_met, constants)):
                return
            for place, part in enumerate(parts):
                if id(part.formula) in leads or isinstance(part.formula, sx.Compare):
                    others = (*guards, *parts[:place], *parts[place + 1 :])
                    yield from self._uses(part.formula, space, others, leads)
        else:
            for child in node.children():
                yield from self._uses(child, space, guards, leads)
            if id(node) in leads:
                yield node, space, guards

    def _is_met(self, fact: _Fact) -> bool:
        """Whether a formula without variables has the truth value that `fact` asks of it."""
        return bool(self._constants.holds(without_elements(fact.formula), fact.space)) == fact.holds

    def _require_defined(self, term: Partial, space: ListedSpace, guards: Sequence[_Fact]) -> None:
        """Raise an error unless guards or constraints rule out that the term is undefined."""
        # In a long `or` each part has all the others for guards, and mostly needs none of them.
        if len(guards) > _NEAREST_GUARDS and not self._error_if_undefined(
            term, space, guards[-_NEAREST_GUARDS:]
        ):
            return
        if fault := self._error_if_undefined(term, space, guards):
            raise fault

    def _error_if_undefined(
        self, term: Partial, space: ListedSpace, guards: Sequence[_Fact]
    ) -> IlpcError | None:
        """The error for a point at which the term counts and is undefined, or None if there is
        none."""
        reader = CautiousGrounder(self._constants, self._bounds)
        operands = reader.add_stand_ins(term.operands, space)
        reach = [operand.interval(self._bounds) for operand in operands]
        own = sorted(reader.columns)
        facts: list[Narrowing] = [partial(within, each, 0, 0) for each in reader.ties]
        facts += (reader.narrowing(without_elements(f), holds, at) for f, holds, at in guards)
        has_constraints = False
        for region in term.undefined_within(reach):
            box = box_of(self._columns)
            box.update(zip(reader.stand_ins, starmap(Domain, region), strict=True))
            point = _some_point(facts, box, reader.columns)
            if point is not None and not has_constraints:
                has_constraints = True
                facts += [reader.narrowing(*each) for each in self._constraints_on(reader.columns)]
                point = _some_point(facts, box, reader.columns)
            if point is not None:
                notes = self._notes(point, own, space)
                return error(*term.complaint(reach, region), notes)
        return None

    def _notes(self, point: Box, own: list[int], space: ListedSpace) -> Iterator[str]:
        """The notes for the error that a term may be undefined: its loop indices, and the values of
        its columns `own` at the counterexample `point`.

        An empty `point` means that the search gave up.
        """
        named = (each for each in space.indices.items() if not each[0].startswith("#"))
        if at := [f"{name.rstrip(chr(39))} = {in_a_message(cast(int, v))}" for name, v in named]:
            yield "for " + ", ".join(at)
        if not point:
            yield "no guard or constraint was found to rule that out, in a limited search"
        elif own:
            yield "nothing rules out " + ", ".join(
                self._assignment_text(c, point[c].low) for c in own[:6]
            )

    def _assignment_text(self, column: int, value: Extended) -> str:
        """A column and its value for a message, such as `x[2] = 0`."""
        block, place = self._columns.block_of(column)
        if cast(st.Variables, block.origin.statement).is_text:
            value = self._texts[known_whole(value) - 1]
        return f"{self._columns.names_of(block)[place]} = {in_a_message(value)}"

    def _constraints_on(self, columns: set[int]) -> list[_Fact]:
        """The conjuncts of the spec's constraints, instance by instance, that mention only columns
        from this set."""
        names = {self._columns.block_of(column)[0].name for column in columns}
        now = {number for name in names for number in self._unread.pop(name, ())} - self._is_read
        self._is_read |= now
        for number in sorted(now):
            try:
                self._file_constraint(self._constraints[number])
            except LimitError:
                raise
            except IlpcError:
                continue  # It is reported where it is compiled.
        found = (each for column in columns for each in self._facts.get(column, ()))
        return [each.fact for each in sorted(each for each in found if each.columns <= columns)]

    @made_once
    def _unread(self) -> dict[str, list[int]]:
        """Map each variable's name to the numbers of the constraints that mention it. A name is
        removed once its constraints have been indexed."""
        found: dict[str, list[int]] = {}
        for number, constraint in enumerate(paced(self._constraints)):
            for name in {p.name for p in constraint.formula.walk() if type(p) is sx.Variable}:
                found.setdefault(name, []).append(number)
        return found

    def _file_constraint(self, constraint: st.Constraint) -> None:
        """Split each instance of a constraint into its conjuncts, and index each under one of its
        columns, for `_constraints_on` to find."""
        for instance in loop_steps(constraint.loop, self._constants, ListedSpace.single()):
            for fact in self._conjuncts(_Fact(constraint.formula, True, instance)):
                reader = CautiousGrounder(self._constants, self._bounds)
                reader.narrowing(*fact)
                if reader.columns:
                    self._fact_count += 1
                    filed = _Filed((min(reader.columns), self._fact_count), fact, reader.columns)
                    lists = (self._facts.setdefault(column, []) for column in reader.columns)
                    min(lists, key=len).append(filed)

    def _conjuncts(self, fact: _Fact) -> Iterator[_Fact]:
        """Split a formula with a required truth value into its conjuncts, through `and`, `forall`
        and `not`. Any other formula is yielded whole."""
        node, holds, space = fact
        if isinstance(node, sx.Not):
            yield from self._conjuncts(_Fact(node.operand, not holds, space))
        elif isinstance(node, sx.Fold) and (node.function == "forall") == holds:
            for step in loop_steps(node.loop, self._constants, space):
                yield from self._conjuncts(_Fact(node.body, holds, step))
        elif (joined := junction(node, holds)) and (joined.needs_all or len(joined.parts) == 1):
            if all(self._is_met(_Fact(*c, space)) == joined.needs_all for c in joined.constants):
                for part in joined.parts:
                    yield from self._conjuncts(_Fact(*part, space))
        else:
            yield fact


def _nodes_containing(node: Node, doubted: Collection[Node]) -> list[Node]:
    """The nodes of a tree that are in `doubted`, the terms that may be undefined, and all their
    ancestors."""
    if not node.has_variables:
        return []
    found = [part for child in node.children() for part in _nodes_containing(child, doubted)]
    is_doubted = (
        isinstance(node, sx.Reference | sx.Apply | sx.Power | sx.Element) and node in doubted
    )
    return [*found, node] if found or is_doubted else []


def _some_point(facts: list[Narrowing], box: Box, columns: set[int]) -> Box | None:
    """Search the box for values of `columns` that none of the constraints `facts` rules out, by
    propagation and bisection.

    Returns that point as a box, None if there is none, and an empty box if the search gives up.
    """
    pending: list[dict[int, Domain]] = [{}]
    for _ in range(_MOST_BOXES):
        if not pending:
            return None
        tick()
        part = Overlay(box.__getitem__)
        part.update(pending.pop())
        with suppress(Contradiction):
            all_of(facts * _ROUNDS_A_BOX, part)
            widths = {c: part[c].high - part[c].low for c in columns if part[c].low != part[c].high}
            if not widths:
                return {**box, **{column: part[column] for column in columns}}
            column = min(widths, key=lambda each: (widths[each], each))
            pending += (part | {column: half} for half in reversed(part[column].halves()))
    return {} if pending else None
