"""The engine's reading of sets, loops and the tables that are written over them."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from itertools import chain, islice, pairwise
from typing import Any, TypeAlias, TypeVar

from ilpc.dsl.base import numbers
from ilpc.dsl.base.errors import IlpcError, LimitError, error
from ilpc.dsl.base.meter import paced, tick
from ilpc.dsl.base.numbers import Exact
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Loop, Node
from ilpc.engine.sieves import Sieve, sieves
from ilpc.engine.stretches import Consecutive, RangeSet

Indices: TypeAlias = Mapping[str, int]
Key: TypeAlias = tuple[int, ...]
_LONGEST_LISTED = 1000
# Each member's place, in the set's order.
Members: TypeAlias = Mapping[Key, int]
T = TypeVar("T")


class Loops(ABC):
    """Evaluates sets, loops and written tables. A subclass evaluates the numbers in them."""

    def __init__(self) -> None:
        """Start with no named sets and an empty cache."""
        self.sets: dict[str, dict[Key, Members]] = {}
        # By the identity of a node of the spec, which outlives this.
        self._known: dict[Hashable, Any] = {}

    def _cached(self, key: Hashable, compute: Callable[[], T]) -> T:
        """What `compute` gave at the first call with this key."""
        if key not in self._known:
            self._known[key] = compute()
        found: T = self._known[key]
        return found

    @abstractmethod
    def number(self, node: Node, at: Indices) -> Exact:
        """The value of a constant expression, with the loop indices `at`."""

    def whole(self, node: Node, at: Indices) -> int:
        """The value of a constant expression that must be an integer, or else a located error."""
        value = self.number(node, at)
        if value.denominator != 1:
            raise error(f"this must be whole, but it is {numbers.brief(value)}", node.span)
        return value if isinstance(value, int) else value.numerator

    def key(self, parts: Iterable[Node], at: Indices) -> Key:
        """The tuple of integers that some subscripts evaluate to."""
        return tuple(self.whole(part, at) for part in parts)

    def members(self, node: Node, at: Indices) -> Members:
        """Evaluate a set or a range, to a map from each member to its place. Results are cached."""
        if isinstance(node, sx.Among):
            node = node.members
        if isinstance(node, sx.Interval | sx.Range):
            return Consecutive(*self.key(node.children(), at))
        if isinstance(node, sx.SetName):
            key = self.key(node.indices, at)
            if key not in self.sets[node.name]:
                raise error(f"`{sx.element_name(node.name, key)}` does not exist", node.span)
            return self.sets[node.name][key]
        read = self._cached(id(node), lambda: sorted(sx.free_indices(node)))
        use = id(node), tuple(at[name] for name in read)
        return self._cached(use, lambda: self._new_members(node, at))

    def _new_members(self, node: Node, at: Indices) -> Members:
        """Evaluate a set that is written as a list or a comprehension. Long ranges stay ranges."""
        parts: list[Iterable[Key]] = []
        if isinstance(node, sx.Comprehension):
            parts.append([self.key(sx.parts_of(node.body), s) for s in self.steps(node.loop, at)])
        elif isinstance(node, sx.Members):
            parts += (
                self.members(p, at) if isinstance(p, sx.SETS) else [self.key(sx.parts_of(p), at)]
                for p in paced(node.operands)
            )
        if any(isinstance(part, RangeSet) and part.__len__() > _LONGEST_LISTED for part in parts):
            each = (p.parts if isinstance(p, RangeSet) else [(m, m) for (m,) in p] for p in parts)
            return RangeSet(chain.from_iterable(each))
        return {member: place for place, member in enumerate(dict.fromkeys(chain(*parts)))}

    def of_a_set(self, node: sx.OfSet, at: Indices) -> int:
        """Evaluate a function of a set: its size, an end, a member's part or its position."""
        members = self.members(node.operands[0], at)
        asked = self.key((p for each in node.operands[1:] for p in sx.parts_of(each)), at)
        try:
            match node.function:
                case "size":
                    return members.__len__()  # `len` ends at 2^63.
                case "position":
                    return members[asked] + 1
                case "member":
                    return dict(enumerate(self._member(members, asked[0]), 1))[asked[1]]
        except LookupError:
            raise error("the set has no such member", node.span) from None
        if isinstance(members, Consecutive):
            return members.low if node.function == "least" else members.high

        def end() -> int:
            """The set's greatest or least member. An empty set counts as the range `1..0`."""
            each = list(zip(chain(*members.parts))) if isinstance(members, RangeSet) else members
            is_greatest = node.function == "greatest"
            return (max(each, default=(0,)) if is_greatest else min(each, default=(1,)))[0]

        return self._cached((node.function, id(members)), end)

    def _member(self, members: Members, number: int) -> Key:
        """The member of a set at position `number`, counted from 1, or else a `LookupError`."""
        if isinstance(members, RangeSet):
            return members.at(number - 1)
        return self._cached(("listed", id(members)), lambda: dict(enumerate(members, 1)))[number]

    def steps(self, loop: Loop, at: Indices) -> Iterator[Indices]:
        """Yield the index values at each step of a loop, added to the outer ones `at`."""
        tick()
        if not loop:
            yield at
            return
        clause = loop[0]
        try:
            if not isinstance(clause, sx.Binder):
                steps: Iterable[Indices] = [at] if self.number(clause, at) else []
            else:
                members = self.members(clause, at)
                steps = (
                    {**at, **dict(zip(clause.indices, member, strict=True))}
                    for member in self._worth_trying(loop, members, at)
                )
        except IlpcError:
            # A look-up never comes to a step that another part of the `where` rules out.
            known = at.keys() - set(sx.index_names(loop))
            if any(self._fails(c, at, known) for c in loop if not isinstance(c, sx.Binder)):
                return
            raise
        for step in steps:
            yield from self.steps(loop[1:], step)

    def _fails(self, formula: Node, at: Indices, known: set[str]) -> bool:
        """Whether a `where` formula is surely false, given only the `known` indices."""
        if isinstance(formula, sx.Logic) and formula.operator in ("and", "or"):
            each = (self._fails(part, at, known) for part in formula.operands)
            return any(each) if formula.operator == "and" else all(each)
        if isinstance(formula, sx.Compare) and len(formula.operators) > 1:
            links = zip(pairwise(formula.operands), formula.operators, strict=True)
            return any(self._fails(sx.Compare(formula.span, s, (r,)), at, known) for s, r in links)
        try:
            return sx.free_indices(formula) <= known and not self.number(formula, at)
        except IlpcError:
            return False

    def _worth_trying(self, loop: Loop, members: Members, at: Indices) -> Iterable[Key]:
        """The `members` of a loop's first set that may pass the loop's `where`, in order.

        Equations such as `j = i + 1` are used to look members up. Without any, all are returned.
        """
        if len(loop) == 1:
            return members
        if not (own := self._cached(("sieves", *map(id, loop)), lambda: sieves(loop))):
            return members
        try:
            found = {m for each in own for m in self._sifted(each, members, at)}
        except LimitError:
            raise
        except IlpcError:
            return members
        return sorted(filter(members.__contains__, found), key=members.__getitem__)

    def _sifted(self, sieve: Sieve, members: Members, at: Indices) -> list[Key]:
        """The candidates for a loop's index that may meet the `where` equations in `sieve`.

        They are looked up in a cached hash table of `members`, to avoid a scan. Some may lie
        outside `members`, so the caller must filter them.
        """
        wanted = tuple(self._signed_sum(terms, at) for terms in sieve.wanted)
        # A listed set gives its own member, which may be text.
        if sieve.names_the_step and isinstance(members, RangeSet):
            return [(wanted[0].numerator,)] if wanted[0].denominator == 1 else []
        is_a_range = isinstance(members, Consecutive)
        use = id(sieve), tuple(at[name] for name in sieve.shared), is_a_range or id(members)
        # The index has the members `read` so far, grouped by the values of the sieve's own sides.
        read, by_value = self._known.get(use, ({}, {}))
        unread: Iterable[Key] = () if read is members else members
        if isinstance(read, Consecutive) and isinstance(members, Consecutive):
            if members.low <= read.high + 1 and read.low <= members.high + 1:
                before, after = (members.low, read.low - 1), (read.high + 1, members.high)
                unread = [*Consecutive(*before), *Consecutive(*after)]
                members = Consecutive(min(read.low, members.low), max(read.high, members.high))
            else:
                by_value = {}
        for member in paced(unread):
            step = {**at, **dict(zip(sieve.indices, member, strict=True))}
            by_value.setdefault(self._own_value(sieve, step), []).append(member)
        self._known[use] = members, by_value
        return [*by_value.get(wanted, ()), *by_value.get(None, ())]

    def _own_value(self, sieve: Sieve, step: Indices) -> Hashable:
        """The hash key for looking up a loop step: `(f[j],)` for step `j` of `where f[j] = i`.

        It has the value of each equation's side that reads the loop's index. None if one is
        undefined: the `where` itself must then say whether that step counts.
        """
        try:
            return tuple(self._signed_sum(terms, step) for terms in sieve.own)
        except LimitError:
            raise
        except IlpcError:
            return None

    def _signed_sum(self, terms: Iterable[tuple[int, Node]], at: Indices) -> Exact:
        """The sum of some constant expressions, each with its sign."""
        return sum(sign * self.number(term, at) for sign, term in terms)

    def written(self, item: st.Let | st.Parameter | st.Set) -> Iterator[tuple[Indices, Node]]:
        """Yield the indices of each element of a declaration, and the expression for it."""
        own = [c for c in sx.binders(item.loop) if c.span.call == item.span.call]
        for at in self.steps(item.loop, {}):
            assert item.value
            value, clauses = item.value, iter(own)
            while isinstance(value, sx.TABLES):
                value = self._entry_of(value, clauses, at)
            yield at, value

    def _entry_of(self, table: sx.Compound, clauses: Iterator[sx.Binder], at: Indices) -> Node:
        """Go one level into a written list or keyed table, to the entry for the indices `at`.

        The loop clauses that this level covers are consumed from `clauses`.
        """
        if isinstance(table, sx.Items):
            clause = next(clauses, None)
            if clause is None:
                return table.operands[0]  # The level of a `where`.
            key = tuple(at[name] for name in clause.indices)
            return table.operands[self.members(clause, at)[key]]
        if id(table) not in self._known:
            entries = (entry.children() for entry in paced(table.operands))
            self._known[id(table)] = {self.key(key, {}): value for *key, value in entries}
        known: dict[Key, Node] = self._known[id(table)]
        key = ()
        while key not in known:
            (clause,) = islice(clauses, 1)
            key += tuple(at[name] for name in clause.indices)
        return known[key]
