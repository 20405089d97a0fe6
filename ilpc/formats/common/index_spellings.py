"""How modelling tools write the indices of a variable into its name, and the way back."""

import json
import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from ilpc.dsl.base.members import in_a_name, numbered_text

_INTEGER = re.compile(r"-?[0-9]+")
_QUOTED = r""""(?:[^"\\]|\\.)*+"|'(?:[^'\\]|\\.)*+'"""
_INDEX = re.compile(rf"\s*({_QUOTED}|[^,]*?)\s*(?:,|\]\[|$)")
_IN_A_TUPLE = rf"(?:{_QUOTED}|_?[0-9]+)"
_PULP_TUPLE = re.compile(rf"(.+?)_\(({_IN_A_TUPLE}(?:(?:,_{_IN_A_TUPLE})+|,))\)")
_BRACKETED = re.compile(r"([^\[(]+)(?:\[(.+)\]|\((.+)\))")
_PULP_SIGNS = str.maketrans("-+[] >/", "_______")
_PYOMO_BRACKETS = str.maketrans("[]{}", "()()")
# Pyomo leaves every character beyond Latin-1 as it is.
_PYOMO_REPLACES = re.compile(r"[^A-Za-z0-9()_\u0100-\U0010ffff]")
_PYOMO_QUOTES = re.compile(r"""[][(),.'":\\]|^\||^(?:[-+]?[0-9]+(?:[eE][-+]?[0-9]+)?|-?inf|nan)$""")


class ArrayEntry(NamedTuple):
    """One entry of an array. An integer index is kept as its digits."""

    array: str
    indices: tuple[str, ...]

    @property
    def name(self) -> str:
        """The entry's name as ilpc writes it for a spec, such as `x[1,a]`."""
        members = (in_a_name(numbered_text(index, 0)) for index in self.indices)
        return f"{self.array}[{','.join(members)}]"


def element_of(name: str) -> ArrayEntry | None:
    """Split a name such as `x[1,-2]` into its array and indices, or return None if it has none.

    It also reads `x[1][-2]`, `x(1,~2)` and PuLP's `x_(1,__2)`. Where a tool joins the indices with
    `_`, they cannot be told apart, and count as one or none.
    """
    if found := _PULP_TUPLE.fullmatch(name):
        parts = re.findall(rf"(?:^|,_)({_IN_A_TUPLE})", found[2])
        return ArrayEntry(found[1], tuple(_unquoted(re.sub("^_", "-", part)) for part in parts))
    if not (found := _BRACKETED.fullmatch(name)):
        return None
    parts = _INDEX.findall(found[2] or found[3])[:-1]
    signed = parts if found[2] else (re.sub(r"^~(?=[0-9]+$)", "-", part) for part in parts)
    return ArrayEntry(found[1], tuple(map(_unquoted, signed)))


def _unquoted(index: str) -> str:
    """An index without its quotes, if it has any, and with JSON escapes decoded."""
    if not re.fullmatch(_QUOTED, index):
        return index
    with suppress(ValueError):
        return str(json.loads(index))
    return index[1:-1]


def spellings(element: ArrayEntry, texts: Collection[str]) -> set[str]:
    """The names that PuLP, Pyomo, Gurobi, GLPK or ilpc may give the element in a file.

    `texts` are the indices that are known to be text, though they may look like integers.
    """
    array, indices = element
    joined = ",".join(indices)
    # PuLP takes any name, so these are its own form for nested indices and the usual ones by hand.
    in_pulp = [
        "_".join((array, *indices)),
        f"{array}_{joined}",
        f"{array}[{joined}]",
        f"{array}({joined})",
        f"{array}[{']['.join(indices)}]",
    ]
    in_pyomo = [f"{array}[{joined}]"]
    for values in _python_spellings(indices, texts):
        comma = "," if len(values) == 1 else ""
        in_pulp.append(f"{array}_({', '.join(each for each, _ in values)}{comma})")
        in_pyomo.append(f"{array}[{','.join(each for _, each in values)}]")
    signed = ",".join(re.sub(r"^-(?=[0-9]+$)", "~", index) for index in indices)
    return {
        element.name,
        f"{array}[{joined}]".replace(" ", "_"),
        f"{array}({signed})".replace(" ", "_"),
        *(name.translate(_PULP_SIGNS) for name in in_pulp),
        *(_PYOMO_REPLACES.sub("_", name.translate(_PYOMO_BRACKETS)) for name in in_pyomo),
    }


def _python_spellings(
    indices: Sequence[str], texts: Collection[str]
) -> Iterator[list[tuple[str, str]]]:
    """Yield the ways in which a Python modelling tool may print an array element's indices.

    Each way is a list with a pair for each index: its `repr`, and how Pyomo writes it. There are
    several ways, since digits may be held as a number or as text. `texts` are the indices that are
    known to be text.
    """
    numbers = frozenset(filter(_INTEGER.fullmatch, indices))
    for as_numbers in {numbers, frozenset(n for n in numbers if n not in texts), frozenset[str]()}:
        yield [
            (index, index)
            if index in as_numbers
            else (repr(index), repr(index) if _PYOMO_QUOTES.search(repr(index)[1:-1]) else index)
            for index in indices
        ]
