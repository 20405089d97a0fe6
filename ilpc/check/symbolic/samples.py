"""Small values for the parameters that a spec leaves open."""

import random
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple, TypeAlias

from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Node


class Everywhere(NamedTuple):
    """A sample's value that all entries of a table get. For a set, 0 stands for no members."""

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
    """The parameters and sets of a spec that could be given a value, and were not."""
    return [p for p in spec.declarations if st.can_be_given(p) and not p.given]


def defaults(spec: st.Spec) -> Sample:
    """The sample of the defaults, with a small value for each parameter that has none."""
    return tuple(None if each.value else _ALIKE[0] for each in open_parameters(spec))


def samples(spec: st.Spec) -> Iterator[Sample]:
    """Tuples of small values for the open parameters, starting with the defaults.

    They are the same in every run, and not all of them meet the assertions.
    """
    parameters = open_parameters(spec)
    assertions = [item for item in spec.declarations if isinstance(item, st.Assertion)]
    written = [n for each in assertions for n in each.formula.walk() if isinstance(n, sx.Number)]
    near = sorted({int(number.value) + step for number in written for step in (0, 1)})
    draw = random.Random(0)

    def drawn(parameter: st.Parameter | st.Set) -> int | None:
        """A random small value for the parameter, or None for its default."""
        if follows_the_others(parameter) and draw.random() < 0.7:
            return None
        return draw.choice(near if near and draw.random() < 0.3 else _SMALL)

    found = [defaults(spec)]
    found += (tuple(None if follows_the_others(p) else k for p in parameters) for k in _ALIKE)
    found += (tuple(map(drawn, parameters)) for _ in range(_DRAWS))
    return iter(dict.fromkeys(found))


def follows_the_others(parameter: st.Parameter | st.Set) -> bool:
    """Whether a parameter's default is a formula in other constants or in its own indices."""
    value = parameter.value
    if value is None or isinstance(value, sx.TABLES):
        return False
    return any(isinstance(part, sx.Constant | sx.Index) for part in value.walk())


def with_sample(spec: st.Spec, sample: Sample, original: st.Spec | None = None) -> st.Spec:
    """The spec with a sample's values as the defaults of its open parameters.

    If the spec has texts, or the `original` that it was printed from, the members that are made up
    for sets lie past the number of every text.
    """
    has_texts = bool((original or spec).texts)
    given: dict[object, st.Parameter | st.Set] = {
        parameter: replace(parameter, value=_sample_value(parameter, least, has_texts))
        for parameter, least in zip(open_parameters(spec), sample, strict=True)
        if least is not None
    }
    return replace(spec, declarations=tuple(given.get(item, item) for item in spec.declarations))


def _sample_members(item: st.Set, size: int, shift: int) -> Node:
    """Made-up members for a set: `size` numbers, or two in three of the tuples it could hold."""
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
    """The syntax tree of `value mod modulus`. The modulus is `_SPREAD` unless it is given."""
    return sx.Apply(value.span, (value, modulus or sx.Number(value.span, _SPREAD)), "mod")


def _sample_value(
    parameter: st.Parameter | st.Set, choice: int | Everywhere, has_texts: bool
) -> Node:
    """The formula for a parameter's value in a sample, moved into its declared range or set."""
    least = choice.value if isinstance(choice, Everywhere) else choice
    if isinstance(parameter, st.Set):
        if choice == Everywhere(0):
            return sx.Members(parameter.span, ())
        return _sample_members(parameter, least, _PAST_EVERY_TEXT if has_texts else 0)
    span, among = parameter.span, parameter.among
    first, offsets = sx.Number(span, least), [] if choice != least else _offsets(parameter)

    def with_offsets(start: Node) -> Node:
        """The syntax tree of `start`, plus for a table an offset that varies by index."""
        return sx.Add(span, (start, *offsets)) if offsets else start

    def extreme(function: str, *operands: Node) -> Node:
        """The syntax tree of the min or max of the operands, worked out if they are numbers."""
        numbers = [each.value for each in operands if type(each) is sx.Number]
        if len(numbers) == len(operands):
            return sx.Number(span, min(numbers) if function == "min" else max(numbers))
        return sx.Apply(span, operands, function)

    if not among:
        return with_offsets(first)
    if not isinstance(among, sx.Interval):
        turn = _residue(with_offsets(sx.Number(span, least - 1)), sx.OfSet(span, (among,), "size"))
        one = sx.Number(span, 1)
        return sx.OfSet(span, (among, sx.Add(span, (turn, one)), one), "member")
    low, high = among.operands
    # The entries may start just below the range, so that those of 0..1 are not always mostly ones.
    start = extreme("max", first, sx.Add(span, (low, sx.Number(span, -1)))) if offsets else first
    return extreme("min", high, extreme("max", low, with_offsets(start)))


def _offsets(table: st.Parameter) -> list[Node]:
    """The offset, `(i + 2·j + …) mod 3`, that makes a made-up table's entries vary by index.

    It comes as a list of one syntax tree, or of none if the parameter has no indices.
    """
    span = table.span
    # By place in a set, since the output numbers its texts in its own way.
    indices: list[Node] = []
    for clause in sx.binders(table.loop):
        index = sx.as_one(span, [sx.Index(span, name) for name in clause.indices])
        if not isinstance(clause, sx.Range):
            index = sx.OfSet(span, (clause.members, index), "position")
        indices.append(index)
    return [_residue(sx.Add(span, (*indices, *indices[1:])))] if indices else []
