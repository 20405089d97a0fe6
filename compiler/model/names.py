"""Writes the names of a family's instances, such as `x[1,2]`."""

from collections.abc import Callable, Iterator
from itertools import repeat
from typing import NamedTuple, cast

from ilpc.compiler.families.num import Num, Vector, whole_entries
from ilpc.compiler.families.space import Space
from ilpc.dsl.base.members import in_a_name
from ilpc.dsl.base.meter import paced


class NameStyle(NamedTuple):
    """How to spell the stem of a name and the value of each index, and which brackets to use."""

    stem: Callable[[str], str]
    member: Callable[[int], str]
    brackets: str


AS_IN_A_SPEC = NameStyle(str, in_a_name, "[]")


def subscripted(
    name: str, space: Space, suffix: str = "", style: NameStyle = AS_IN_A_SPEC
) -> list[str]:
    """The name of each instance of `space`, with its index values filled in: `x[1,2]`, `x[1,3]`, ….

    `suffix` is appended to each, and `style` decides the spelling and the brackets.
    """
    if not space.indices:
        return [style.stem(name) + suffix] * space.size
    head, tail = style.stem(name) + style.brackets[0], style.brackets[1] + suffix
    texts = [_index_texts(index, space.size, style.member) for index in space.indices.values()]
    inside = texts[0] if len(texts) == 1 else map(",".join, zip(*texts, strict=True))
    return [f"{head}{text}{tail}" for text in paced(inside)]


def _index_texts(index: Num, size: int, spell: Callable[[int], str]) -> Iterator[str]:
    """The text of one index's value in each of `size` instances."""
    if not isinstance(index, Vector):
        return repeat(spell(cast(int, index)), size)
    values = whole_entries(index, size)
    if type(values[0]) is int and index.extent[0] >= 0 and index.largest_bits() < 64:
        return map(str, values)
    return map({value: spell(value) for value in set(values)}.__getitem__, values)
