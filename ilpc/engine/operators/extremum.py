"""`max` and `min`."""

from collections.abc import Callable, Sequence
from functools import partial

from ilpc.dsl.base.numbers import INFINITY, Extended
from ilpc.engine.reading import Range, Reading, SmtOperands, Use
from ilpc.engine.smt_parts import Scaled


def _smt(relation: str, operands: SmtOperands) -> Scaled:
    """The SMT-LIB for `max` (`relation` is `>=`) or `min` (`<=`), as a balanced tree of `ite`s."""
    texts, below = operands.alike()
    pick = "(let ((a {}) (b {})) (ite (" + relation + " a b) a b))"
    while len(texts) > 1:
        texts = [*map(pick.format, texts[::2], texts[1::2]), *texts[len(texts) & ~1 :]]
    return Scaled(texts[0], below)


def _range(pick: Callable[..., Extended], ranges: Sequence[Range], _: Use) -> Range:
    """Bounds on the `max` or `min`, whichever `pick` is, from the operands' ranges."""
    lows, highs = zip(*ranges, strict=True)
    return pick(lows), pick(highs)


READINGS = [
    Reading(
        "max",
        lambda operands, _: max(operands),
        partial(_smt, ">="),
        partial(_range, max),
        lambda wanted, ranges, _: enumerate([(-INFINITY, wanted[1])] * len(ranges)),
    ),
    Reading(
        "min",
        lambda operands, _: min(operands),
        partial(_smt, "<="),
        partial(_range, min),
        lambda wanted, ranges, _: enumerate([(wanted[0], INFINITY)] * len(ranges)),
    ),
]
