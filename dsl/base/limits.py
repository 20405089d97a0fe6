"""The stated limits on the size of the input and of what is made from it."""

import sys
from dataclasses import dataclass

from ilpc.dsl.base.errors import past_a_limit
from ilpc.dsl.base.numbers import brief
from ilpc.dsl.base.source import Span

_UNITS = {
    "nesting": "levels of nesting",
    "rows": "rows",
    "columns": "columns",
    "terms": "terms after expansion",
    "steps": "loop steps",
    "bits": "bits",
    "row_bytes": "bytes",
}
_FRAMES_PER_LEVEL = 25
# Much deeper, Python overruns the usual 8 MiB stack and crashes, where it should raise.
_MOST_FRAMES = 15_000


@dataclass(frozen=True)
class Limits:
    """The limits on the size of a spec and of what is made from it.

    Each is checked before the work is done. `--limit NAME=VALUE` sets one.
    """

    nesting: int = 200
    rows: int = 10_000_000
    columns: int = 10_000_000
    terms: int = 200_000
    steps: int = 20_000_000
    bits: int = 2**27
    row_bytes: int = 2**30

    def check(self, name: str, needed: int, what: str, span: Span | None, advice: str = "") -> None:
        """Raise a `LimitError` if `needed` exceeds the limit `name`.

        `what` is the subject of the message, such as "this range", and `advice` starts its fix.
        """
        allowed = getattr(self, name)
        if needed > allowed:
            amount = f"{int(needed):,}" if needed < 10**24 else brief(needed, 24)
            message = f"{what} needs {amount} {_UNITS[name]}, and the limit is {allowed:,}"
            raise past_a_limit(message, span, name, advice)

    def reserve_stack(self) -> None:
        """Let Python recurse as deep as the deepest tree that the limit admits."""
        frames = min(1000 + _FRAMES_PER_LEVEL * self.nesting, _MOST_FRAMES)
        sys.setrecursionlimit(max(sys.getrecursionlimit(), frames))
