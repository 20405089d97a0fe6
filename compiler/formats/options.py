"""What every writer is told."""

from collections.abc import Callable
from dataclasses import dataclass, field

from ilpc.dsl.errors import Diagnostic
from ilpc.dsl.limits import Limits


@dataclass(frozen=True)
class Options:
    """`shorten` is for a terminal, and `document` asks for a whole LaTeX file."""

    factored: bool = False
    shorten: bool = False
    document: bool = False
    limits: Limits = field(default_factory=Limits)
    warn: Callable[[Diagnostic], object] = lambda _: None
