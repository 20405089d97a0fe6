"""Which functions a spec can call. Whoever loads a spec names them; `sum` and `prod` are ours."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

# They also take a loop.
FOLDS = ("sum", "prod", "min", "max")
# No gadget has these names. The list never grows, or a spec with such a gadget would stop opening.
RESERVED = (*FOLDS, "abs", "log2", "floor", "ceil")


class Signature(NamedTuple):
    """`arguments` is None for one or more. `instead` says what to write on variables."""

    arguments: int | None
    takes_variables: bool = True
    instead: str | None = None


def callable_beside(
    gadgets: Collection[str], offered: Mapping[str, Signature]
) -> dict[str, Signature]:
    """A gadget hides the function of its name, unless that name is reserved."""
    visible = {
        name: each for name, each in offered.items() if name in RESERVED or name not in gadgets
    }
    return dict.fromkeys(("sum", "prod"), Signature(None)) | visible
