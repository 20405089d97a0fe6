"""What a format provides, and what its writer is told."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from ilpc.compiler.model.system import Model
from ilpc.dsl.base.errors import Diagnostic
from ilpc.dsl.base.limits import Limits

if TYPE_CHECKING:
    # It loads SymPy.
    from ilpc.compiler.symbolic.appendix import Appendix


@dataclass(frozen=True)
class Options:
    """The settings that a writer is given, with the function that takes its warnings.

    `shorten` is for a terminal. `flags` names those of the formats' own flags that are set.
    """

    factored: bool = False
    shorten: bool = False
    flags: Collection[str] = ()
    limits: Limits = field(default_factory=Limits)
    warn: Callable[[Diagnostic], object] = lambda _: None


class Format(NamedTuple):
    """An output format: its writers, its file extensions and its flags.

    A writer yields a file's text in pieces, and raises any error before the first piece. The
    format's name is an extension too. `flags` maps each of the format's own flags to its help. A
    format that `is_for_solvers` has the strong formulation by default.
    """

    write: Callable[[Model, Options], Iterator[str]]
    write_symbolic: "Callable[[Appendix, Options], Iterator[str]] | None" = None
    extensions: tuple[str, ...] = ()
    flags: Mapping[str, str] = {}
    is_for_solvers: bool = False
