"""Reads a `.dzn` file together with the spec, whose sets and constants it may name."""

from collections.abc import Iterator, Mapping
from functools import cache, partial

from lark import Token

from ilpc.dsl.base.caching import made_once
from ilpc.dsl.base.errors import did_you_mean, error
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.meter import Meter, paced
from ilpc.dsl.base.source import Source, Span
from ilpc.dsl.data.dzn import parsing, sets
from ilpc.dsl.data.dzn.arrays import DznArray, Value, from_list
from ilpc.dsl.data.dzn.expressions import DznEvaluator
from ilpc.dsl.data.dzn.layout import Layout
from ilpc.dsl.data.dzn.operators import Operators
from ilpc.dsl.data.dzn.parsing import form_of, identifier, inside, literal, span_of
from ilpc.dsl.data.known import Domains, KnownValues, Pending
from ilpc.dsl.data.scalars import Receiver, word
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Node


def from_dzn(
    source: Source, limits: Limits, wanted: Mapping[str, st.Wanted], name: str | None
) -> dict[str, Node]:
    """Parse a MiniZinc `.dzn` file into a value for each name that it assigns.

    Each value is `Pending`: it is evaluated later, since it may use the spec's sets and constants.
    With a `name`, only that value is returned, and the other assignments are only there for it to
    use.
    """
    limits.reserve_stack()
    file = _File(source, limits, wanted, name)
    assigned = file.assigned
    if name is not None and name not in assigned:
        raise error(f"this file has no `{name}`", Span(source, 0, 1), did_you_mean(name, assigned))
    return {
        each: Pending(span_of(part, source), partial(file.table, each), file.written(each))
        for each, part in assigned.items()
        if name in (None, each)
    }


class _File:
    """A parsed `.dzn` file, whose assignments are evaluated on demand."""

    known: KnownValues

    def __init__(
        self, source: Source, limits: Limits, wanted: Mapping[str, st.Wanted], only: str | None
    ) -> None:
        """Parse a `.dzn` file into its assignments, without evaluating them.

        `wanted` has the shapes of the spec's parameters and sets. If `only` is a name, the spec
        gets only that name's value from this file.
        """
        self.source, self.wanted, self.only = source, wanted, only
        self.assigned, self.meter = parsing.assignments(source, limits), Meter(limits)
        self._values: dict[str, Value] = {}
        self._of_the_spec: dict[str, Value] = {}
        self._being_read: set[str] = set()

    def table(self, name: str, known: KnownValues, domains: Domains) -> Node:
        """Evaluate the assignment of `name`, and fit it to the `domains` of its indices."""
        self.known = known
        part, receiver = self.assigned[name], self._receiver(name)
        try:
            value = self._evaluate(name, span_of(part, self.source))
        except sets.OrderInDoubt as failure:
            # Members and labels mean the same in any order. What places values by it is refused.
            is_a_list_of_members = form_of(part) == "set" and not receiver.is_set
            if known.asks_for_places or is_a_list_of_members or not parsing.is_written_out(part):
                raise
            value = self._evaluator(name, sets.Enums(())).value(part)
            if receiver.is_set:
                (doubt,) = failure.diagnostics
                message = f"{doubt.message}, so `{name}` is left as it is written"
                known.warn(message, value.span, doubt.fix)
        return Layout(receiver, known, self._enums, self._lists).table(value, domains)

    def _receiver(self, name: str) -> Receiver:
        """A `Receiver` for `name`: the name, its shape in the spec, and the limits."""
        return Receiver(name, self.wanted.get(name), self.meter)

    def _evaluator(self, name: str, enums: sets.Enums) -> DznEvaluator:
        """An evaluator for the expression that is assigned to `name`."""
        receiver = self._receiver(name)
        text_offsets = cache(partial(self._text_offsets, receiver))
        first_uses: dict[str, Span] = {}

        def named(used: str, span: Span, is_single: bool) -> Value | None:
            """Look up the name `used` that occurs in a `.dzn` expression. None if it is text.

            A name whose value is a number is also text, with a warning, if it stands among names
            that are text. `is_single` says that no set or array can stand at this place.
            """
            value = self._look_up(receiver, used, span, is_single)
            if isinstance(value, sx.Number) and span.start in text_offsets():
                message = f"`{used}` is read as text like the names beside it, not as its number"
                first = first_uses.setdefault(used, span)
                self.known.warn(message, first, "put it in quotes")
                return None
            return value

        return DznEvaluator(self.source, receiver, enums, Operators(enums, self.meter), named)

    def _text_offsets(self, receiver: Receiver) -> set[int | None]:
        """The file offsets of the bare names to read as text in the value assigned to `receiver`.

        In `{a, b, n}`, where `a` has no value, `n` is text too, even if it is a constant. That
        holds for each group of members, labels or values that has only names, one of them with no
        value.
        """
        starts: set[int | None] = set()
        for path, column in parsing.columns(self.assigned[receiver.name]).items():
            may_be_text = receiver.takes_text or "label" in path
            if may_be_text and all(token.type == "NAME" for token in column):
                names = set(map(identifier, column))
                if not all(self._is_single(each) or self._is_local(each) for each in names):
                    starts.update(token.start_pos for token in column)
        return starts

    def _evaluate(self, name: str, use: Span) -> Value:
        """The value that this file assigns to `name`, cached. A cycle is an error at `use`."""
        if name in self._being_read:
            raise error(f"the value of `{name}` depends on itself", use)
        if name in self._values:
            return self._values[name]
        self._being_read.add(name)
        try:
            value = self._evaluator(name, self._enums).value(self.assigned[name])
        finally:
            self._being_read.remove(name)
        lacks_a_set = isinstance(value, DznArray) and any(axis.unknown for axis in value.axes)
        if not (lacks_a_set and self.known.is_inferring):
            self._values[name] = value
        return value

    def _is_local(self, name: str) -> bool:
        """Whether this file assigns `name` only for its own use, and not for the spec."""
        is_given = name in self.known.declared and self.only in (None, name)
        return name in self.assigned and not is_given

    def _look_up(self, receiver: Receiver, name: str, span: Span, is_single: bool) -> Value | None:
        """The value of a `name` that a `.dzn` expression uses: from this file, or else the spec.

        None if the name is unknown or is to be read as text. `receiver` is what the expression is
        assigned to, and `is_single` says that no set or array can stand at this place.
        """
        if self._is_local(name) or name in self._lists:
            return self._evaluate(name, span)
        if name not in self.known.declared:
            return None
        # A member may be spelt like a set or a table, or like a constant if it is known as text.
        cannot_stand_here = is_single and not self._is_single(name)
        if cannot_stand_here or (receiver.takes_text and name in self._enums):
            return None
        if name not in self._of_the_spec:
            self._of_the_spec[name] = self._as_in_minizinc(self.known.value(name, span))
        return self._of_the_spec[name]

    def _is_single(self, name: str) -> bool:
        """Whether the spec declares `name` as a single constant, and not as a table or a set."""
        item = self.known.declared.get(name)
        return bool(item and not item.loop and not isinstance(item, st.Set))

    def _as_in_minizinc(self, value: Node) -> Value:
        """Convert a value of the spec to MiniZinc's: a set is sorted, and a table is an array."""
        if isinstance(value, sx.Members):
            return sets.in_order(value, self._enums)
        if not isinstance(value, sx.Keyed):
            return value
        rows = [entry.children() for entry in value.operands]
        keys = [sx.as_one(value.span, row[:-1]) for row in paced(rows)]
        values = [self._as_in_minizinc(row[-1]) for row in paced(rows)]
        return from_list(value.span, (keys, values), self._enums)

    def written(self, name: str) -> Node | None:
        """The set assigned to `name` in the file's order, if it is `{a, b}` or `{a} ++ {b}`.

        None for any other form, or if a member is no plain name or number.
        """
        part = self.assigned[name]
        pieces = inside(part) if form_of(part) == "operation" else [part]
        signs, braces = pieces[1::2], pieces[::2]
        if any(sign != "++" for sign in signs) or any(form_of(each) != "set" for each in braces):
            return None
        members: list[Node] = []
        for member in paced(each for piece in braces for each in inside(piece)):
            span = span_of(member, self.source)
            if not isinstance(member, Token) or member.type not in ("NAME", "NUMBER"):
                return None
            if member.type == "NAME":
                members.append(word(identifier(member), span))
            else:
                members.append(literal(member, span, self._receiver(name)))
        return sx.Members(span_of(part, self.source), tuple(members))

    @made_once
    def _lists(self) -> set[str]:
        """The spec's sets that this file gives as lists. To MiniZinc they are unsorted arrays."""
        return {
            name
            for name, value in self.known.given.items()
            if value.span.source is self.source
            and form_of(self.assigned[name]) == "list"
            and isinstance(item := self.known.declared.get(name), st.Set)
            and not item.loop
        }

    @made_once
    def _enums(self) -> sets.Enums:
        """The enums of the file and the spec, which give names their order."""
        return sets.Enums(list(self._sets_of_names()))

    def _sets_of_names(self) -> Iterator[sets.Enum]:
        """Yield each set of the spec or the file that has only names, and so may be an enum."""
        local = [(n, self.written(n), True) for n in self.assigned if self._is_local(n)]
        declared = [
            (item.name, members, isinstance(self.known.given.get(item.name), Pending))
            for item, members in self.known.written_sets()
            if not item.of
        ]
        for name, members, is_from_dzn in (*declared, *local):
            parts = members.operands if isinstance(members, sx.Members | sx.Items) else ()
            names = dict.fromkeys(part.text for part in parts if isinstance(part, sx.Word))
            are_names = all(isinstance(part, sx.Word) for part in parts)
            has_values = is_from_dzn and any(self._is_single(n) or self._is_local(n) for n in names)
            if names and are_names and not has_values:
                places = {each: place for place, each in enumerate(names, 1)}
                yield sets.Enum(name, places, may_be_a_subset=is_from_dzn)
