"""Numbers the steps of several ranges, so that a gadget can take them as one array."""

from ilpc.dsl.base.source import Span
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Loop, Node

# Stands for an element's number. No user can write this name.
PLACE = "#place"


def is_a_box(loop: Loop) -> bool:
    """Whether `loop` has only ranges, none of which uses the index of an earlier one."""
    ranges = [clause for clause in loop if isinstance(clause, sx.Range)]
    return len(ranges) == len(loop) and not any(
        isinstance(part, sx.Name) and part.name == earlier.index
        for place, clause in enumerate(ranges)
        for part in clause.walk()
        for earlier in ranges[:place]
    )


def flatten_ranges(ranges: list[sx.Range], span: Span) -> tuple[Node, Node, dict[str, Node]]:
    """Number the steps of nested ranges from 1, with the last index running fastest.

    Returns the first and the last number, and each index as a formula in the step's number `PLACE`.
    A single range keeps its own numbers.
    """
    place, one = sx.Name(span, PLACE), sx.Number(span, 1)
    if len(ranges) == 1:
        return ranges[0].low, ranges[0].high, {ranges[0].index: place}
    before: Node = sx.Add(span, (place, sx.Negate(span, one)))
    lengths: list[Node] = []
    indices: dict[str, Node] = {}
    for clause in reversed(ranges):
        steps = sx.Add(span, (clause.high, sx.Negate(span, clause.low), one))
        lengths.append(sx.Apply(span, (sx.Number(span, 0), steps), "max"))
        offset = sx.Apply(span, (before, lengths[-1]), "mod")
        indices[clause.index] = sx.Add(span, (clause.low, offset))
        before = sx.Apply(span, (before, lengths[-1]), "div")
    return one, sx.Multiply(span, tuple(lengths)), indices
