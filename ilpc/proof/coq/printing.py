"""Terms in Coq's notation. Every definition in a proof file is written by this."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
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
    kinds = "Definition|Lemma|Theorem|Fixpoint|Class|Instance|Ltac"
    defined = re.findall(rf"(?:{kinds}) (\w+)", "".join(map(library, LIBRARY)))
    return frozenset((*_TAKEN.split(), *defined))


class CoqNames:
    """A name of the user's stays, if Coq can take it. Ours have a prime inside, and theirs none."""

    def __init__(self) -> None:
        self._spelt: dict[tuple[str, str], str] = {}
        self._taken = set(_reserved())

    def of(self, name: str, kind: str = "call") -> str:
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
    """Coq's comments nest, and a quotation mark in one starts a string."""
    return printable(text).replace('"', "'").replace("(*", "( *").replace("*)", "* )")


def comment(text: str) -> str:
    return f"(* {as_plain_text(text)} *)"


def _numeral(value: int) -> str:
    """Coq takes half a second to read 600 decimal digits, and no time for hexadecimal ones."""
    return decimal(value) if abs(value) < _LEAST_IN_HEXADECIMAL else hex(value)


def bracketed(text: str, own: int, allowed: int) -> str:
    return f"({text})" if own > allowed else text


class CoqPrinter:
    """`heads` has what stands for a name where that is more than the name.

    `atom` may write any term that is no arithmetic in its own way.
    """

    def __init__(
        self,
        names: CoqNames,
        heads: Mapping[str, str] | None = None,
        atom: Callable[[Term], "str | Term | None"] = lambda _: None,
    ) -> None:
        self.names, self.heads, self._atom = names, heads or {}, atom

    def indices(self, names: Iterable[str]) -> str:
        return " ".join(self.names.of(name, "index") for name in names)

    def statement(self, statement: Proposition, level: int = ANY) -> str:
        indices, guards, body = statement
        text = self.show(tm.implication(guards, body), ANY if indices else level)
        return (
            bracketed(f"forall {self.indices(indices)} : Z, {text}", ANY, level)
            if indices
            else text
        )

    def function(self, names: Iterable[str], body: Term) -> str:
        return f"(fun {self.indices(names)} : Z => {self.show(body)})"

    def show(self, term: Term, level: int = ANY) -> str:
        own = None if term.op in (*tm.ARITHMETIC, *tm.FORMULAS) else self._atom(term)
        if isinstance(own, Term):
            return self.show(own, level)
        return own or bracketed(*self._bare(term), level)

    def _bare(self, term: Term) -> tuple[str, int]:
        op, args, show = term.op, term.args, self.show
        if op == "number":
            return _numeral(term.name), PLUS if term.name < 0 else ATOM
        if op == "index":
            return self.names.of(term.name, "index"), ATOM
        if op in ("negate", "not"):
            return (
                (f"- {show(args[0], POWER)}", MINUS)
                if op == "negate"
                else (f"~ {show(args[0], APPLIED)}", NOT)
            )
        if op == "add":
            rest = (
                f" - {show(each.args[0], TIMES)}"
                if each.op == "negate"
                else f" + {show(each, TIMES)}"
                for each in args[1:]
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
