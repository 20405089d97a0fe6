"""The laws of arithmetic that z3 is given. Those on whole numbers are read from the Coq library.

A variable from `i` on stands for a whole number, and `P` for a formula.
"""

import re
from functools import cache, lru_cache
from importlib import resources
from typing import NamedTuple

from lark import Lark, Token, Tree

from ilpc.proof import terms as tm
from ilpc.proof.proofs import Application, Fact
from ilpc.proof.terms import Term, make

# Coq's integers have no counterpart of these. The tests work them out on numbers.
ON_FRACTIONS = """
Lemma inverse_times a : a <> 0 -> a * inverse a = 1.
Lemma inverse_sign a : (0 < a -> 0 < inverse a) /\\ (a < 0 -> inverse a < 0).
Lemma inverse_small a : 1 <= a -> inverse a <= 1.
Lemma any_power_sign a i : (0 < a -> 0 < a ^ i) /\\ (a <> 0 -> a ^ i <> 0).
Lemma any_power_of_one a i : a = 1 -> a ^ i = 1.
Lemma any_power_order a i j : 1 <= a -> i <= j -> a ^ i <= a ^ j.
Lemma any_power_strict a i j : 1 <= a -> i < j -> a * a ^ i <= a ^ j.
Lemma any_power_sum a i j : a <> 0 -> a ^ i * a ^ j = a ^ (i + j).
Lemma negative_power a i : 1 < a -> i < 0 -> a ^ i < 1.
Lemma any_log a : 0 < a -> 2 ^ Z.log2 a <= a < 2 * 2 ^ Z.log2 a.
Lemma any_log_up a : 0 < a -> a <= 2 ^ Z.log2_up a < 2 * a.
Lemma no_fraction n : n <= - 1 \\/ n = 0 \\/ 1 <= n.
Lemma whole_power n i : 0 <= i -> whole (n ^ i).
Lemma power_cleared m n i j : n = Z.max 1 (Z.abs m) -> 0 <= i -> 0 <= i + j ->
  m <> 0 \\/ 0 <= j -> whole (n ^ i * m ^ j).
"""
_GRAMMAR = r"""
?formula: either | either "->" formula -> implies
?either: both | both "\\/" either -> or
?both: test | test "/\\" both -> and
?test: sum | "~" test -> not | sum (RELATION sum)+ -> chain
?sum: product | sum "+" product -> add | sum "-" product -> subtract
?product: signed | product "*" signed -> times | product "/" signed -> over
    | product "div" signed -> div | product "mod" signed -> mod
?signed: power | "-" signed -> negate
?power: applied | applied "^" power
?applied: atom | FUNCTION atom+
?atom: NUMBER | LETTER | "(" formula ")"
RELATION: /<=|<>|<|=/
FUNCTION: /Z\.\w+|ite|bit|raised|block|inverse|whole/
LETTER: /[a-zP]\b/
NUMBER: /\d+/
%ignore /\s+/
"""
_FUNCTIONS = {"Z.log2": "log", "Z.log2_up": "log_up", "ite": "if"}


class Law(NamedTuple):
    """A formula that holds for all values of its `variables`."""

    variables: tuple[str, ...]
    formula: Term


def library(part: str) -> str:
    """The text of one file of the Coq library, such as "laws"."""
    return (resources.files("ilpc.proof.coq") / "library" / f"{part}.v").read_text("utf-8")


@cache
def laws() -> dict[str, Law]:
    """All laws by name, parsed from the Coq library's `laws.v` and from `ON_FRACTIONS`."""
    parser = Lark(_GRAMMAR, start="formula", parser="lalr")
    text = re.sub(r" \{.*?\}", "", library("laws") + ON_FRACTIONS)
    found = re.findall(r"(?ms)^Lemma (\w+) ([\w ]+) : (.*?)\.$", text)
    return {
        name: Law(tuple(variables.split()), _term(parser.parse(statement)))
        for name, variables, statement in found
    }


def _term(tree: Tree[Token] | Token) -> Term:
    """Convert the parse tree of a law's statement to a term."""
    if isinstance(tree, Token):
        return tm.as_a_term(int(tree)) if tree.type == "NUMBER" else tm.index(str(tree))
    if tree.data == "chain":
        sides = list(map(_term, tree.children[::2]))
        relations = (str(each).replace("<>", "!=") for each in tree.children[1::2])
        return tm.joined("and", map(make, relations, sides, sides[1:]))
    if tree.data == "applied":
        name = str(tree.children[0])
        return make(_FUNCTIONS.get(name, name.removeprefix("Z.")), *map(_term, tree.children[1:]))
    parts = list(map(_term, tree.children))
    return parts[0] - parts[1] if tree.data == "subtract" else make(str(tree.data), *parts)


@lru_cache(maxsize=50_000)
def instance(name: str, values: tuple[Term, ...], has_fractions: bool) -> Fact:
    """The law of arithmetic `name`, with `values` for its variables, as a fact with its proof.

    With `has_fractions`, it gets the premises that the values of its integer variables are whole.
    """
    variables, formula = laws()[name]
    formula = tm.substituted(formula, dict(zip(variables, values, strict=True)))
    if has_fractions:
        wholes = (value for own, value in zip(variables, values, strict=True) if own >= "i")
        formula = tm.implication([make("whole", value) for value in wholes], formula)
    return Fact(formula, Application(name, values))
