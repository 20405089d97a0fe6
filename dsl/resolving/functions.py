"""Which functions a spec can call. Whoever loads a spec names them; those of `OWN` are ours."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

# They also take a loop.
FOLDS = ("sum", "prod", "min", "max", "forall", "exists")
# No gadget has these names. The list never grows, or a spec with such a gadget would stop opening.
RESERVED = ("sum", "prod", "min", "max", "abs", "log2", "floor", "ceil")


class Signature(NamedTuple):
    """`arguments` is None for one or more. `instead` says what to write on variables."""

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
    """A gadget hides the function of its name, unless that name is reserved."""
    every = OWN | dict(offered)
    return {name: each for name, each in every.items() if name in RESERVED or name not in gadgets}
