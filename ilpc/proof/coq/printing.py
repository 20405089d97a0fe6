"""Terms in Coq's notation. Every definition in a proof file is written by this."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache

from ilpc.dsl.base.numbers import decimal
from ilpc.dsl.base.source import greek_name, printable
from ilpc.proof import terms as tm
from ilpc.proof.search.laws import library
from ilpc.proof.terms import Proposition, Term

LIBRARY = ("numbers", "laws", "sums", "aggregation")
# Coq's levels: an operand needs brackets if its own is above the one that it is given.
ATOM, APPLIED, POWER, MINUS, TIMES, PLUS, RELATION, NOT, AND, OR, IFF, ANY = (
    0, 10, 30, 35, 40, 50, 70, 75, 80, 85, 95, 200,
)  # fmt: skip
_INFIX = {
    "over": (" / ", TIMES), "div": (" div ", TIMES), "mod": (" mod ", TIMES),
    "times": (" * ", TIMES), "power": (" ^ ", POWER), "and": (" /\\ ", AND), "or": (" \\/ ", OR),
    "iff": (" <-> ", IFF), "implies": (" -> ", ANY), "!=": (" <> ", RELATION),
    **{relation: (f" {relation} ", RELATION) for relation in tm.RELATIONS if relation != "!="},
}  # fmt: skip
FUNCTIONS = {
    "max": "Z.max", "min": "Z.min", "abs": "Z.abs", "log": "Z.log2", "log_up": "Z.log2_up",
    "if": "ite", "prod": "product",
    **{name: name for name in ("bit", "raised", "block", "sum", "least", "greatest")},
}  # fmt: skip
_LEAST_IN_HEXADECIMAL = 10**60
# Coq's own words, those of its library that the proofs use, and the names in `frame.txt`.
_TAKEN = """
    as at by cofix else end exists exists2 fix for forall fun if in let match return then using
    where with mod div IF Prop SProp Set Type Axiom CoFixpoint Definition Fixpoint Hypothesis
    Parameter Theorem Variable
    Z I O S True False conj pair proj1 proj2 eq_refl eq_sym eq_trans or_introl or_intror list nil
    cons Forall Forall_cons Forall_nil f_equal f_equal2 f_equal3 f_equal4 f_equal5 decide
    point Build_point this that given assumed assertions spec linear equality digit_rows knapsack
    decode same_spec same_linear same_equality same_knapsack well_formed spec_and_knapsack_row
    assertions_can_be_met
"""


@cache
def _reserved() -> frozenset[str]:
    """The identifiers that a spec's names must avoid in a Coq file.

    They are Coq's keywords, and the names that the proof library and the file's template use.
    """
    kinds = "Definition|Lemma|Theorem|Fixpoint|Class|Instance|Ltac"
    defined = re.findall(rf"(?:{kinds}) (\w+)", "".join(map(library, LIBRARY)))
    return frozenset((*_TAKEN.split(), *defined))


class CoqNames:
    """Gives each name a unique spelling in Coq. A user's name stays as it is, if Coq can take it.

    The prover's own names have a prime inside, and the user's have none.
    """

    def __init__(self) -> None:
        """Start with no names assigned, and with Coq's reserved identifiers taken."""
        self._spelt: dict[tuple[str, str], str] = {}
        self._taken = set(_reserved())

    def of(self, name: str, kind: str = "call") -> str:
        """The Coq identifier for `name`. `kind` is "index" for a loop index."""
        if kind == "index" and re.fullmatch(r"\w+'\w+'*", name):
            return name
        if (kind, name) not in self._spelt:
            letters = (greek_name(c) or unicodedata.normalize("NFKD", c)[0] for c in name)
            spelt = re.sub(r"^(?![A-Za-z])", "x", re.sub(r"[^A-Za-z0-9]", "_", "".join(letters)))
            while spelt in self._taken:
                spelt += "_"
            self._taken.add(spelt)
            self._spelt[kind, name] = spelt
        return self._spelt[kind, name]


def as_plain_text(text: str) -> str:
    """Make text safe for a Coq comment. Comments nest, and a quotation mark starts a string."""
    return printable(text).replace('"', "'").replace("(*", "( *").replace("*)", "* )")


def comment(text: str) -> str:
    return f"(* {as_plain_text(text)} *)"


def _numeral(value: int) -> str:
    """An integer in Coq, in hexadecimal if it is long: 600 decimal digits take half a second."""
    return decimal(value) if abs(value) < _LEAST_IN_HEXADECIMAL else hex(value)


def bracketed(text: str, own: int, allowed: int) -> str:
    """`text`, in brackets if its precedence level `own` is above the level `allowed`."""
    return f"({text})" if own > allowed else text


@dataclass
class CoqPrinter:
    """Prints terms in Coq's notation.

    `heads` has the text for a name where that is more than the name. `atom` may give a text or a
    substitute for any term that is no arithmetic.
    """

    names: CoqNames
    heads: Mapping[str, str] = field(default_factory=dict)
    atom: Callable[[Term], str | Term | None] = lambda _: None

    def indices(self, names: Iterable[str]) -> str:
        """These index names in Coq's spelling, separated by spaces."""
        return " ".join(self.names.of(name, "index") for name in names)

    def statement(self, statement: Proposition, level: int = ANY) -> str:
        """A proposition as `forall i : Z, guards -> body`, bracketed as `level` requires."""
        indices, guards, body = statement
        text = self.show(tm.implication(guards, body), ANY if indices else level)
        if not indices:
            return text
        return bracketed(f"forall {self.indices(indices)} : Z, {text}", ANY, level)

    def function(self, names: Iterable[str], body: Term) -> str:
        """The Coq function `(fun names : Z => body)`."""
        return f"(fun {self.indices(names)} : Z => {self.show(body)})"

    def show(self, term: Term, level: int = ANY) -> str:
        """A term in Coq's notation, bracketed if it binds more loosely than `level`."""
        own = None if term.op in (*tm.ARITHMETIC, *tm.FORMULAS) else self.atom(term)
        if isinstance(own, Term):
            return self.show(own, level)
        return own or bracketed(*self._bare(term), level)

    def _bare(self, term: Term) -> tuple[str, int]:
        """A term's Coq text without outer brackets, and its precedence level."""
        op, args, show = term.op, term.args, self.show
        if op == "number":
            return _numeral(term.name), PLUS if term.name < 0 else ATOM
        if op == "index":
            return self.names.of(term.name, "index"), ATOM
        if op == "negate":
            return f"- {show(args[0], POWER)}", MINUS
        if op == "not":
            return f"~ {show(args[0], APPLIED)}", NOT
        if op == "add":
            rest = (
                f" - {show(a.args[0], TIMES)}" if a.op == "negate" else f" + {show(a, TIMES)}"
                for a in args[1:]
            )
            return show(args[0], PLUS) + "".join(rest), PLUS
        if op == "whole":
            return "True", ATOM
        if op == "forall":
            return f"forall {self.indices(term.name)} : Z, {show(args[0])}", ANY
        if op in _INFIX:
            return self._infix(term)
        head = FUNCTIONS.get(op) or self.heads.get(term.name) or self.names.of(term.name)
        operands = [show(each, ATOM) for each in (tm.ends_of(term) if op in tm.FOLDS else args)]
        operands += [self.function(term.name, args[-1])] if op in tm.FOLDS else []
        return " ".join((head, *operands)), APPLIED if operands or " " in head else ATOM

    def _infix(self, term: Term) -> tuple[str, int]:
        """The Coq text and precedence level of a term with an infix operator."""
        args, (symbol, level) = term.args, _INFIX[term.op]
        if not args:
            return "True" if term.op == "and" else "False", ATOM
        if term.op == "and" and [each.op for each in args] in (["<=", "<="], ["<=", "<"]):
            (low, middle), (again, _) = (each.args for each in args)
            if middle is again:
                return f"{self.show(low, PLUS)} <= {self.show(args[1])}", RELATION
        levels = [level - 1] * len(args)
        if term.op == "implies":
            levels = [OR, ANY]
        elif level == TIMES:
            levels[0] = TIMES
        return symbol.join(map(self.show, args, levels)), level
