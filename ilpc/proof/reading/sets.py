"""Translates loops and sets. A set is a test on its members' parts, and a range for each part."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from ilpc.dsl.base.folding import by_halves
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Node
from ilpc.proof import terms as tm
from ilpc.proof.reading.scope import LogicScope, Unsupported
from ilpc.proof.terms import ONE, ZERO, IndexRange, Step, Term, make, relate


def total(steps: Sequence[Step], body: Term) -> Term:
    """The term for the sum of `body` over a loop, in which a condition is a factor 1 or 0."""
    for step in reversed(steps):
        if isinstance(step, Term):
            body = tm.truth(step) if body is ONE else tm.truth(step) * body
        else:
            body = tm.summed(*step, body)
    return body


class SetReader(ABC):
    """Translates loops and sets to logic. A subclass translates the expressions in them."""

    def __init__(self) -> None:
        # Each set's name in the logic, and its declaration. One with no value stands for any set.
        self.sets: dict[str, tuple[str, st.Set]] = {}
        # The first thing that was read for which Coq has no term.
        self.beyond_coq: Unsupported | None = None

    @abstractmethod
    def number(self, node: Node, scope: LogicScope) -> Term:
        """The numeric term for an expression."""

    @abstractmethod
    def whole(self, node: Node, scope: LogicScope) -> Term:
        """The term for an expression that must be an integer."""

    @abstractmethod
    def formula(self, node: Node, scope: LogicScope) -> Term:
        """The logical formula for a condition of the spec."""

    def only_for_z3(self, what: str, node: Node) -> None:
        """Note that Coq has no term for `what`, written at `node`. The first note is kept."""
        self.beyond_coq = self.beyond_coq or Unsupported(what, node.span)

    def loop(self, loop: sx.Loop, scope: LogicScope) -> tuple[LogicScope, list[Step]]:
        """Translate a loop: give the scope of its body, and its ranges and conditions in order."""
        steps: list[Step] = []
        was_sure = scope.is_sure
        for place, clause in enumerate(loop):
            scope = replace(scope, is_sure=was_sure and _is_surely_read(loop, place))
            if not isinstance(clause, sx.Binder):
                steps.append(test := self.formula(clause, scope))
                scope = scope.where(test)
                continue
            members, outer = sx.domain_of(clause), scope
            ends = self._ends(members, outer)
            for written, (low, high) in zip(clause.indices, ends, strict=True):
                scope = scope.with_index(written)
                steps.append(IndexRange(scope.indices[-1], low, high))
                scope = scope.where(tm.between(low, scope.values[written], high))
            if not isinstance(self._definition_of(members, outer)[0], sx.Interval):
                parts = [scope.values[written] for written in clause.indices]
                inner = replace(scope, values=outer.values)
                steps.append(test := self.member(parts, members, inner))
                scope = scope.where(test)
        return replace(scope, is_sure=was_sure), steps

    def _definition_of(self, members: Node, scope: LogicScope) -> tuple[Node, LogicScope]:
        """Follow a set's name to the expression that defines it, with the scope to read that in.

        A set whose value is left symbolic, or an expression that is no name, is returned as it is.
        """
        if not isinstance(members, sx.SetName) or not (own := self.sets[members.name][1]).value:
            return members, scope
        if isinstance(own.value, sx.TABLES):
            raise Unsupported("a table of sets", own.value.span)
        return self._definition_of(own.value, self._declared_scope(members, scope))

    def _declared_scope(self, members: sx.SetName, scope: LogicScope) -> LogicScope:
        """The scope in which to read the definition of the indexed set that `members` names.

        For `S[k + 1]`, where `S[i]` is declared, it maps `i` to `k + 1`.
        """
        subscripts = (self.whole(each, scope) for each in members.indices)
        indices = sx.index_names(self.sets[members.name][1].loop)
        return replace(scope, values=dict(zip(indices, subscripts, strict=True)), is_sure=False)

    def _property(self, what: str, members: sx.SetName, scope: LogicScope, *parts: Term) -> Term:
        """A call of an uninterpreted function that describes a set whose value is left symbolic.

        `what` picks the function: "has", for example, is 1 if the tuple `parts` is a member. Coq
        has no such term, which is noted.
        """
        self.only_for_z3("a set that is left open", members)
        subscripts = (self.whole(each, scope) for each in members.indices)
        return tm.call(f"{self.sets[members.name][0]} {what}", *subscripts, *parts)

    def _ends(self, members: Node, scope: LogicScope) -> list[tuple[Term, Term]]:
        """A (lower, upper) pair of bounds for each component of the tuples in the set `members`.

        A set of plain numbers has one pair: `1..n` gives `[(1, n)]`.
        """
        members, scope = self._definition_of(members, scope)
        if isinstance(members, sx.Interval):
            low, high = (self.whole(end, scope) for end in members.operands)
            return [(low, high)]
        if isinstance(members, sx.SetName):
            own = self.sets[members.name][1]
            if own.of:
                declared = self._declared_scope(members, scope)
                return [ends for part in own.of for ends in self._ends(part, declared)]
            end = partial(self._property, members=members, scope=scope)
            return [(end(f"from {at}"), end(f"to {at}")) for at in range(own.parts)]
        if isinstance(members, sx.Comprehension):
            inside, steps = self.loop(members.loop, scope)
            ranges = {tm.index(step.name): step for step in steps if isinstance(step, IndexRange)}
            found = [ranges.get(self.number(p, inside)) for p in sx.parts_of(members.body)]
            ends = [(each.low, each.high) for each in found if each]
            own_indices = inside.indices[len(scope.indices) :]
            if None in found or any(end.free & {*own_indices} for pair in ends for end in pair):
                raise Unsupported("a set of computed members", members.span)
            return ends
        each = [
            self._ends(part, scope)
            if isinstance(part, sx.SETS)
            else [(value, value) for value in (self.whole(p, scope) for p in sx.parts_of(part))]
            for part in members.children()
        ]
        if not each:
            raise Unsupported("an empty set", members.span)
        return [
            (_extreme("min", [low for low, _ in own]), _extreme("max", [high for _, high in own]))
            for own in zip(*each, strict=True)
        ]

    def member(self, parts: Sequence[Term], members: Node, scope: LogicScope) -> Term:
        """The formula that the tuple `parts` is a member of the set `members`."""
        members, scope = self._definition_of(members, scope)
        if isinstance(members, sx.Members):
            return tm.joined("or", (self._is_listed(parts, m, scope) for m in members.operands))
        tests = [make("whole", part) for part in parts if part.op != "index"]
        if isinstance(members, sx.Comprehension):
            return tm.joined("and", [*tests, self._is_generated(parts, members, scope)])
        if isinstance(members, sx.SetName):
            tests.append(relate(self._property("has", members, scope, *parts), "=", ONE))
            if (of := self.sets[members.name][1].of) and len(of) == len(parts):
                declared = self._declared_scope(members, scope)
                inside = (self.member([p], own, declared) for p, own in zip(parts, of, strict=True))
                return tm.joined("and", [*tests, *inside])
        ends = zip(parts, self._ends(members, scope), strict=True)
        return tm.joined("and", [*tests, *(tm.between(low, p, high) for p, (low, high) in ends)])

    def _is_listed(self, parts: Sequence[Term], written: Node, scope: LogicScope) -> Term:
        """The formula that the tuple `parts` equals a listed member, or lies in a listed set."""
        if isinstance(written, sx.SETS):
            return self.member(parts, written, scope)
        pairs = zip(parts, sx.parts_of(written), strict=True)
        return tm.joined("and", (relate(p, "=", self.whole(own, scope)) for p, own in pairs))

    def _is_generated(
        self, parts: Sequence[Term], members: sx.Comprehension, scope: LogicScope
    ) -> Term:
        """The formula that some step of a set comprehension gives the tuple `parts`."""
        inside, steps = self.loop(members.loop, scope)
        own = inside.indices[len(scope.indices) :]
        by: dict[str, Term] = {}
        for part, written in zip(parts, sx.parts_of(members.body), strict=True):
            value = self.whole(written, inside)
            if value.op == "index" and value.name in own and value.name not in by:
                by[value.name] = part
            else:
                steps.append(relate(value, "=", part))
        steps = [
            tm.between(s.low, tm.index(s.name), s.high)
            if isinstance(s, IndexRange) and s.name in by
            else s
            for s in steps
        ]
        tests = [step for step in steps if isinstance(step, Term)]
        is_plain = len(tests) == len(steps)
        exists = tm.joined("and", tests) if is_plain else relate(total(steps, ONE), ">=", ONE)
        return tm.substituted(exists, by)

    def of_a_set(self, node: sx.OfSet, scope: LogicScope) -> Term:
        """The term for a function of a set: its size, an end, a member or a member's position."""
        members, inner = self._definition_of(node.operands[0], scope)
        asked = [self.whole(p, scope) for each in node.operands[1:] for p in sx.parts_of(each)]
        if node.function in ("position", "member") and isinstance(members, sx.SetName):
            value = self._property(node.function, members, inner, *asked)
            return make("max", ONE, value) if node.function == "position" else value
        ends = self._ends(members, inner)
        if isinstance(members, sx.Interval):
            ((low, high),) = ends
            values = {"size": make("max", ZERO, high - low + 1), "least": low, "greatest": high}
            if node.function in values:
                return values[node.function]
            return asked[0] - low + 1 if node.function == "position" else low + asked[0] - 1
        if node.function in ("position", "member"):
            raise Unsupported("the order of a set that is worked out", node.span)
        names = tuple(f"#part{at}" for at in range(len(ends)))
        inside, steps = self.loop((sx.Among(node.span, names, members),), inner)
        if node.function == "size":
            return total(steps, ONE)
        self.only_for_z3("the ends of a set", node)
        guard = tm.joined("and", inside.guards[len(inner.guards) :])
        end = make(node.function, guard, inside.values[names[0]], name=inside.indices[-1:])
        otherwise = ONE if node.function == "least" else ZERO
        return make("if", relate(total(steps, ONE), ">", ZERO), end, otherwise)


def _extreme(op: str, values: Sequence[Term]) -> Term:
    """The term for the `min` or `max` of `values`, worked out if all are numbers."""
    if all(value.op == "number" for value in values):
        return (min if op == "min" else max)(values, key=lambda value: value.name)
    return by_halves(partial(make, op), values)


def _is_surely_read(loop: sx.Loop, place: int) -> bool:
    """Whether compiling evaluates clause `place` of `loop` wherever the earlier clauses hold.

    It may not, since it can skip any iteration that some part of a `where` rules out.
    """
    tests = [clause for clause in loop if not isinstance(clause, sx.Binder)]
    if not isinstance(loop[place], sx.Binder):
        is_one = not isinstance(tests[0], sx.Logic) and len(tests[0].children()) < 3
        return len(tests) == 1 and is_one and place == len(loop) - 1
    indices = sx.index_names(loop)
    return not tests or (place == 0 and all(_is_one_test_on(indices, each) for each in tests))


def _is_one_test_on(indices: Sequence[str], formula: Node) -> bool:
    """Whether `formula` is a single test that reads one of `indices`."""
    if isinstance(formula, sx.Logic | sx.Not) or len(formula.children()) > 2:
        return False
    return not sx.free_indices(formula).isdisjoint(indices)
