"""The functions that a spec can call: the resolver's `OWN`, and those that its caller offers."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

# These functions also take a loop, as in `sum(x[i] for i in S)`.
FOLDS = ("sum", "prod", "min", "max", "forall", "exists")
# No gadget has these names. The list never grows, or a spec with such a gadget would stop opening.
RESERVED = ("sum", "prod", "min", "max", "abs", "log2", "floor", "ceil")


class Signature(NamedTuple):
    """How a function may be called.

    `arguments` is their number, or None for one or more. Unless it `takes_variables`, `instead` may
    say what to write in its place on variables.
    """

    arguments: int | None
    takes_variables: bool = True
    instead: str | None = None


OF_SETS = {
    **dict.fromkeys(("size", "first", "last"), Signature(1, takes_variables=False)),
    "position": Signature(2, takes_variables=False),
    "member": Signature(None, takes_variables=False),
    "union": Signature(None, takes_variables=False),
}
OWN = dict.fromkeys(("sum", "prod", "forall", "exists"), Signature(None)) | OF_SETS


def callable_beside(
    gadgets: Collection[str], offered: Mapping[str, Signature]
) -> dict[str, Signature]:
    """The signatures, by name, of the functions that a spec which defines `gadgets` can call.

    They are the resolver's built-in ones, such as `sum` and `size`, and the `offered` operators. A
    gadget hides the function of its name, unless that name is reserved.
    """
    every = OWN | dict(offered)
    return {name: each for name, each in every.items() if name in RESERVED or name not in gadgets}
