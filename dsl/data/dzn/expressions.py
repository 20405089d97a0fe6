"""Works out the value of an expression in a `.dzn` file."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from lark import Token

from ilpc.dsl.base.errors import error
from ilpc.dsl.base.meter import paced, tick
from ilpc.dsl.base.source import Source, Span
from ilpc.dsl.data.dzn import arrays, sets
from ilpc.dsl.data.dzn.arrays import ArrayRow, DznArray, IndexSet, Value
from ilpc.dsl.data.dzn.operators import BINDING, RANGES, SYNONYMS, Operators
from ilpc.dsl.data.dzn.parsing import Part, form_of, identifier, inside, literal, span_of, tokens
from ilpc.dsl.data.known import NoValue, key_of
from ilpc.dsl.data.scalars import Receiver, word
from ilpc.dsl.tree.syntax import Interval, Members, Node, Number, Tuple, Word


@dataclass(frozen=True)
class DznEvaluator:
    """Evaluates the parsed expressions of one assignment in a `.dzn` file.

    `named` gives the value of a name, or None for an enum's member or an unknown name. Its last
    argument says that only a single value can stand there. `indices` are those of the
    comprehensions around the expression, which repeat it `repeats` times.
    """

    source: Source
    receiver: Receiver
    enums: sets.Enums
    operators: Operators
    named: Callable[[str, Span, bool], Value | None]
    indices: Mapping[str, Value] = field(default_factory=dict)
    repeats: int = 1

    def value(self, part: Part, is_single: bool = False) -> Value:
        """Evaluate the parse tree of a MiniZinc expression to a scalar, a tuple, a set or an array.

        `is_single` says that only a scalar can stand there, so a name that is spelt like one of the
        spec's sets or tables is read as text.
        """
        span = span_of(part, self.source)
        if isinstance(part, Token):
            if part.type == "NAME":
                return self._name_value(identifier(part), span, is_single)
            return literal(part, span, self.receiver)
        parts = inside(part)
        match part.data:
            case "operation":
                return self._chain_value(parts)
            case "prefixed":
                return self.operators.prefixed(str(parts[0]), self.value(parts[1]), span)
            case "set":
                return self._set(span, [self._member(each) for each in paced(parts)], parts)
            case "set_comprehension":
                members = [step._member(parts[0]) for step in self._steps(parts[1:])]
                return self._set(span, members, parts[:1])
            case "tuple":
                return self._member(part) if len(parts) > 1 else self.value(parts[0], is_single)
            case "list":
                return arrays.from_list(span, self._row(parts), self.enums)
            case "list_comprehension":
                return self._comprehension(span, parts)
            case "matrix" | "layer":
                rows = [self._row(inside(row)) for row in paced(parts)]
                return arrays.matrix(span, rows, self.enums)
            case "layers":
                return arrays.stacked(span, [self._array(layer) for layer in paced(parts)])
            case "access":
                return self._look_up(span, parts[0], parts[1:])
        return self._call(span, str(parts[0]), parts[1:])

    def _name_value(self, name: str, span: Span, is_single: bool) -> Value:
        """Look up a name in a `.dzn` expression: a comprehension's index, or else a defined name.

        A name that has no value is returned as text. `is_single` says that no set or array can
        stand at this place.
        """
        value = self.indices.get(name) or self.named(name, span, is_single)
        if value is None:
            return word(name, span)
        return replace(value, span=span) if isinstance(value, Number | Word) else value

    def _chain_value(self, parts: Sequence[Part]) -> Value:
        """Evaluate `parts`, which are operands and operators in turn, by MiniZinc's precedence."""
        if len(parts) == 1:
            return self.value(parts[0])
        signs, operands = _split_at_loosest(parts)
        values = [self._chain_value(operand) for operand in paced(operands)]
        return self.operators.apply_chain(signs, values, self._span(parts))

    def _span(self, parts: Sequence[Part]) -> Span:
        """The span from the first token of `parts` to the last."""
        return span_of(parts[0], self.source).to(span_of(tokens(parts[-1])[-1], self.source))

    def _member(self, part: Part) -> Node:
        """Evaluate a set's member or an array's label: a number, a text, a tuple or a range."""
        if form_of(part) == "tuple" and len(inside(part)) > 1:
            return Tuple(span_of(part, self.source), tuple(map(self._member, inside(part))))
        value = self.value(part, is_single=True)
        if not isinstance(value, Number | Word | Tuple | Interval):
            raise error("a member is an integer, a name, a text or a tuple", value.span)
        return value

    def _set(self, span: Span, members: list[Node], written: Sequence[Part]) -> Node:
        """Build the set of the evaluated `members`, without repeats and sorted as MiniZinc does.

        If `written`, the members' parse trees, includes a quoted string, the order is kept.
        Otherwise a mix of numbers and names is an error.
        """
        if any(form_of(part) == "STRING" for part in written):
            # MiniZinc has no sets of strings, so there is no order to follow.
            return Members(span, tuple(dict.fromkeys(members)))
        numbers = [each for each in members if isinstance(each, Number | Interval)]
        names = [each for each in members if isinstance(each, Word)]
        if numbers and names:
            message = f"this set has the name `{names[0].text[:40]}` beside numbers"
            fix = "give the name a value, or put each member that is text in quotes"
            is_constant = [each for each in numbers if each.span.text[:1].isalpha()]
            notes = [f"`{each.span.text[:40]}` stands for a number" for each in is_constant[:1]]
            raise error(message, names[0].span, fix, notes)
        return sets.in_order(Members(span, tuple(members)), self.enums)

    def _row(self, parts: Sequence[Part]) -> ArrayRow:
        """Evaluate the items of a list or of a matrix's row, into its labels and its values."""
        labels = [self._member(inside(p)[0]) for p in paced(parts) if form_of(p) == "label"]
        if labels and form_of(parts[0]) != "label":
            raise error("the first value has no index, and this one has", labels[0].span)
        is_single = not self.receiver.is_set
        return labels, [self.value(p, is_single) for p in paced(parts) if form_of(p) != "label"]

    def _comprehension(self, span: Span, parts: list[Part]) -> DznArray:
        """Evaluate a list comprehension, `[body | i in S]`."""
        length = 2 if form_of(parts[0]) == "label" else 1
        rows = [step._row(parts[:length]) for step in self._steps(parts[length:])]
        labels, values = [each for row in rows for each in row[0]], [row[1][0] for row in rows]
        return arrays.from_list(span, (labels, values), self.enums)

    def _steps(self, generators: Sequence[Part]) -> list["DznEvaluator"]:
        """An evaluator for each step of a comprehension, with that step's indices bound."""
        steps = [self]
        for parts in map(inside, generators):
            end = [form_of(part) for part in parts].index("IN")
            names, (collection, *conditions) = parts[:end], parts[end + 1 :]
            for name in names:
                values = [step.value(collection) for step in paced(steps)]
                repeats = self.repeats * sum(map(_length, values))
                self.receiver.meter.steps(repeats, span_of(name, self.source))
                index = identifier(name)
                steps = [
                    replace(step, indices={**step.indices, index: element}, repeats=repeats)
                    for step, value in zip(steps, values, strict=True)
                    for element in paced(self.operators.elements(value))
                ]
            for (condition,) in map(inside, conditions):
                steps = [s for s in paced(steps) if self.operators.number(s.value(condition))]
        return steps

    def _array(self, part: Part) -> DznArray:
        """Evaluate `part` as an array. A set becomes the list of its members."""
        value = self.value(part)
        if isinstance(value, DznArray):
            return value
        return arrays.plain_array(value.span, self.operators.elements(value))

    def _look_up(self, span: Span, array: Part, indices: list[Part]) -> Value:
        """Evaluate `array[indices]`."""
        key = tuple(key_of(self._member(index)) for index in indices)
        element = self._array(array).by_key.get(key)
        if element is None:
            raise error("the array has no element at this index", self._span(indices))
        return replace(element, span=span)

    def _call(self, span: Span, function: str, arguments: list[Part]) -> Value:
        """Evaluate a call of a function, such as `card(S)` or `array2d(rows, columns, list)`."""
        tick()
        *index_sets, content = arguments
        if not re.fullmatch(r"array[1-6]d", function) or (function, index_sets) == ("array1d", []):
            return self.operators.call(function, [self.value(each) for each in arguments], span)
        if len(index_sets) != int(function[5]):
            raise error(f"`{function}` takes {function[5]} index sets and then a list", span)
        array = self._array(content)
        found = [self._axis(each) for each in index_sets]
        shaped = arrays.reshaped(span, [axis for axis, _ in found], array)
        # Only now, since an index set that does not fit may be far too large to list.
        axes = [
            axis._replace(keys=sets.member_list(members, self.receiver.meter)) if members else axis
            for axis, (_, members) in zip(shaped.axes, found, strict=True)
        ]
        return replace(shaped, axes=axes)

    def _axis(self, part: Part) -> tuple[IndexSet, Node | None]:
        """Evaluate an index set in a call such as `array2d(1..3, S, …)`.

        Returns an `IndexSet` that has the size but no keys yet, and the set itself. If the set uses
        a name that has no value, both the size and the set are None.
        """
        span = self._span([part])
        try:
            members = self.operators.set(self.value(part))
        except NoValue:
            if axis := self._unknown_axis(part, span):
                return axis, None
            raise
        return IndexSet(span, sets.size(members), is_argument=True), replace(members, span=span)

    def _unknown_axis(self, part: Part, span: Span) -> IndexSet | None:
        """An `IndexSet` of unknown size for an argument of `arrayNd`, such as `S` or `0..n`.

        It is for an index set that is defined only in the MiniZinc model, so that `S` or `n` has no
        value here. An end that is known is kept. None if `part` is neither a name nor a range.
        """
        axis = IndexSet(span, None, is_argument=True, unknown="".join(tokens(part)))
        if form_of(part) == "NAME":
            return axis
        if form_of(part) != "operation":
            return None
        signs, operands = _split_at_loosest(inside(part))
        if len(signs) != 1 or signs[0] not in RANGES:
            return None
        ends: list[int | None] = []
        skips = (1 if signs[0].startswith("<") else 0), (-1 if signs[0].endswith("<") else 0)
        for operand, skip in zip(operands, skips, strict=True):
            try:
                ends.append(self.operators.integer(self._chain_value(operand)) + skip)
            except NoValue:
                ends.append(None)
        return axis._replace(low=ends[0], high=ends[1])


def _split_at_loosest(parts: Sequence[Part]) -> tuple[list[str], list[Sequence[Part]]]:
    """Split a chain at the operators that bind least tightly. Returns them and the pieces."""
    signs = {at: SYNONYMS.get(str(parts[at]), str(parts[at])) for at in range(1, len(parts), 2)}
    loosest = min(BINDING[sign] for sign in signs.values())
    cuts = [at for at, sign in signs.items() if BINDING[sign] == loosest]
    between = pairwise([-1, *cuts, len(parts)])
    return [signs[at] for at in cuts], [parts[start + 1 : stop] for start, stop in between]


def _length(value: Value) -> int:
    """How many elements an array or a set has. Any other value has 0."""
    if isinstance(value, DznArray):
        return len(value.values)
    return sets.size(value) if isinstance(value, Members | Interval) else 0
