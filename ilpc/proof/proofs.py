"""The data types of proofs. Coq checks them in full, and z3's verdict does not use them."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, TypeAlias

from ilpc.proof.terms import Proposition, Term


class Application(NamedTuple):
    """A hypothesis, or a lemma of the library, applied to terms, functions and proofs."""

    head: str
    args: tuple[Any, ...] = ()


class Function(NamedTuple):
    """A Coq `fun`. Its `names` are indices and then hypotheses, and `body` is a term or a proof."""

    names: tuple[str, ...]
    body: Any


class Fact(NamedTuple):
    """A formula with its proof. If it has a `subject`, it gives that term's value or its bounds."""

    formula: Term
    proof: "Proof"
    subject: Term | None = None


class Arithmetic(NamedTuple):
    """A proof by linear arithmetic: the goal follows from the facts that `needed` finds."""

    goal: Term
    needed: Callable[[], list[Fact]]
    normal_form: Any


Proof: TypeAlias = Application | Function | Arithmetic
# Stands for a proof by means that the Coq library lacks.
FOR_Z3_ALONE = Application("z3")
# Stands for the proof of a step that becomes a premise of the theorem.
GIVEN = Application("given")


class Hypothesis(NamedTuple):
    """A named statement that the search may assume.

    One with a `subject` is instantiated wherever that term occurs, and one with a `label` is a row.
    One that `unfolds` a let is put off, since most proofs need not look inside.
    """

    name: str
    statement: Proposition
    subject: Term | None = None
    label: str | None = None
    unfolds: bool = False


def use(head: str, *args: Any) -> Application:
    """The proof that applies the lemma or hypothesis `head` to `args`."""
    return Application(head, args)


def conjunction(parts: Sequence[Proof]) -> Proof:
    """The proof of a conjunction from proofs of its parts. With none, it proves `True`."""
    if len(parts) > 1:
        return use("conj", *parts)
    return parts[0] if parts else use("I")


def listed(items: Iterable[Any]) -> Application:
    """A Coq list of these terms or proofs, as an argument for a lemma."""
    return Application("[]", tuple(items))
