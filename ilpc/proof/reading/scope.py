"""Where an expression stands, and what must hold there for it to have a value."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple, TypeAlias

from ilpc.dsl.base.source import Span
from ilpc.dsl.tree.syntax import Apply
from ilpc.proof import terms as tm
from ilpc.proof.terms import Proposition, Term

Kind: TypeAlias = Literal["values", "whole numbers", "fractions"]


class Unsupported(Exception):
    """A form that has no counterpart in the logic."""

    def __init__(self, what: str, span: Span) -> None:
        """Make the error that `what`, a phrase for the construct at `span`, is beyond
        the prover."""
        super().__init__(f"{what} is beyond this proof ({span.place})")
        self.what, self.span = what, span


class Untranslated(Unsupported):
    """A call of an operator whose translation for the prover is missing or ill-formed."""

    def __init__(self, call: Apply, why: str) -> None:
        """Make the error for an operator that the prover cannot read. `why` follows "which"."""
        super().__init__(f"the operator `{call.function}`, which {why},", call.span)


@dataclass(frozen=True)
class LogicScope:
    """The loop indices and guards around an expression. `values` has each written index's term.

    `is_sure` says that compiling evaluates the expression wherever the guards hold.
    """

    indices: tuple[str, ...] = ()
    guards: tuple[Term, ...] = ()
    values: Mapping[str, Term] = field(default_factory=dict)
    is_sure: bool = True

    def where(self, *guards: Term) -> "LogicScope":
        """This scope under further guards."""
        return replace(self, guards=(*self.guards, *guards))

    def with_index(self, written: str) -> "LogicScope":
        """This scope with one more loop index, under a name that no other index has."""
        name = tm.unused(written.partition("#")[0] or "i", set(self.indices))
        values = {**self.values, written: tm.index(name)}
        return replace(self, indices=(*self.indices, name), values=values)

    def says(self, body: Term) -> Proposition:
        """The proposition that `body` holds for all indices of this scope that meet its guards."""
        return Proposition(self.indices, self.guards, body)


class Condition(NamedTuple):
    """A statement that must hold for the term `subject` to have a value.

    If `of` is "whole numbers", it says instead that Coq's operator gives that value. If `of` is
    "fractions", it matters only where there are any.
    """

    statement: Proposition
    subject: Term
    span: Span
    is_sure: bool
    has_variables: bool
    of: Kind = "values"
