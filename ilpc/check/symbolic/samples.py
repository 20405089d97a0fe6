"""Small values for the parameters that a spec leaves open."""

import random
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeAlias

from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Node


class Everywhere(NamedTuple):
    """One value for all entries of a table. For a set, 0 stands for no members at all."""

    value: int


# For each open parameter its value, a table's least entry, or a set's size. None is its default.
Sample: TypeAlias = tuple[int | Everywhere | None, ...]
_ALIKE = (2, 3, 1)
_SMALL = (-2, -1, 0, 1, 2, 3, 4, 5, 8)
_DRAWS = 60
# How many different entries a table gets.
_SPREAD = 3
_MEMBERS = (2, 1, 3, 5, -1)
_PAST_EVERY_TEXT = 10**9


def open_parameters(spec: st.Spec) -> list[st.Parameter | st.Set]:
    return [p for p in spec.declarations if st.can_be_given(p) and not p.given]


def defaults(spec: st.Spec) -> Sample:
    """The sample of the defaults, with a small value for each parameter that has none."""
    return tuple(None if each.value else _ALIKE[0] for each in open_parameters(spec))


def samples(spec: st.Spec) -> Iterator[Sample]:
    """The defaults first. Always the same ones, and not all of them meet the assertions."""
    parameters = open_parameters(spec)
    assertions = [item for item in spec.declarations if isinstance(item, st.Assertion)]
    written = [n for each in assertions for n in each.formula.walk() if isinstance(n, sx.Number)]
    near = sorted({int(number.value) + step for number in written for step in (0, 1)})
    draw = random.Random(0)

    def drawn(parameter: st.Parameter | st.Set) -> int | None:
        if follows_the_others(parameter) and draw.random() < 0.7:
            return None
        return draw.choice(near if near and draw.random() < 0.3 else _SMALL)

    found = [defaults(spec)]
    found += (tuple(None if follows_the_others(p) else k for p in parameters) for k in _ALIKE)
    found += (tuple(map(drawn, parameters)) for _ in range(_DRAWS))
    return iter(dict.fromkeys(found))


def follows_the_others(parameter: st.Parameter | st.Set) -> bool:
    value = parameter.value
    if value is None or isinstance(value, sx.TABLES):
        return False
    return any(isinstance(part, sx.Constant | sx.Index) for part in value.walk())


def with_sample(spec: st.Spec, sample: Sample, has_texts: bool) -> st.Spec:
    given: dict[object, st.Parameter | st.Set] = {
        parameter: replace(parameter, value=_value(parameter, least, has_texts))
        for parameter, least in zip(open_parameters(spec), sample, strict=True)
        if least is not None
    }
    return replace(spec, declarations=tuple(given.get(item, item) for item in spec.declarations))


def _members(item: st.Set, size: int, shift: int) -> Node:
    """Numbers, or else two in three of the tuples that it could hold."""
    span = item.span
    numbers = sx.Members(span, tuple(sx.Number(span, shift + k) for k in _MEMBERS[: max(size, 0)]))
    if not item.of and item.parts == 1:
        return numbers
    of = item.of or (numbers,) * item.parts
    parts = [sx.Index(span, f"#part{place}") for place in range(item.parts)]
    loop = [sx.over(span, (part.name,), own) for part, own in zip(parts, of, strict=True)]
    places = [sx.OfSet(span, pair, "position") for pair in zip(of, parts, strict=True)]
    turn = sx.Add(span, (*places, *places[1:], sx.Number(span, size)))
    is_kept = sx.Compare(span, (_residue(turn), sx.Number(span, 0)), ("!=",))
    return sx.Comprehension(span, sx.as_one(span, parts), (*loop, is_kept))


def _residue(value: Node, modulus: Node | None = None) -> Node:
    return sx.Apply(value.span, (value, modulus or sx.Number(value.span, _SPREAD)), "mod")


def _value(parameter: st.Parameter | st.Set, choice: int | Everywhere, has_texts: bool) -> Node:
    """The value that a sample gives it, moved into the range or the set that it is declared in."""
    least = choice.value if isinstance(choice, Everywhere) else choice
    if isinstance(parameter, st.Set):
        if choice == Everywhere(0):
            return sx.Members(parameter.span, ())
        return _members(parameter, least, _PAST_EVERY_TEXT * has_texts)
    span, among = parameter.span, parameter.among
    first, offsets = sx.Number(span, least), [] if choice != least else _offsets(parameter)

    def counted_from(start: Node) -> Node:
        return sx.Add(span, (start, *offsets)) if offsets else start

    def extreme(function: str, *operands: Node) -> Node:
        numbers = [each.value for each in operands if type(each) is sx.Number]
        if len(numbers) == len(operands):
            return sx.Number(span, min(numbers) if function == "min" else max(numbers))
        return sx.Apply(span, operands, function)

    if not among:
        return counted_from(first)
    if not isinstance(among, sx.Interval):
        turn = _residue(counted_from(sx.Number(span, least - 1)), sx.OfSet(span, (among,), "size"))
        one = sx.Number(span, 1)
        return sx.OfSet(span, (among, sx.Add(span, (turn, one)), one), "member")
    low, high = among.operands
    # The entries may start just below the range, so that those of 0..1 are not always mostly ones.
    start = extreme("max", first, sx.Add(span, (low, sx.Number(span, -1)))) if offsets else first
    return extreme("min", high, extreme("max", low, counted_from(start)))


def _offsets(table: st.Parameter) -> list[Node]:
    """What is added to a table's least entry, so that its entries go round a few values."""
    span = table.span
    # By place in a set, since the output numbers its texts in its own way.
    indices: Sequence[Node] = [
        sx.Index(span, each.index)
        if isinstance(each, sx.Range)
        else sx.OfSet(
            span,
            (each.members, sx.as_one(span, [sx.Index(span, i) for i in each.indices])),
            "position",
        )
        for each in sx.binders(table.loop)
    ]
    return [_residue(sx.Add(span, (*indices, *indices[1:])))] if indices else []
