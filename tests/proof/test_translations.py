"""The prover's table of operators, and what a missing or a wrong entry in it leads to."""

from fractions import Fraction
from itertools import product
from pathlib import Path

import pytest

from ilpc.compiler.operators import OPERATORS
from ilpc.dsl.base.source import Source
from ilpc.engine.operators import READINGS
from ilpc.inputs import Inputs
from ilpc.proof.operators import TRANSLATIONS
from ilpc.proof.reading.system import LogicalSpec, Vocabulary
from ilpc.proof.terms import make, relate, truth
from ilpc.proof.translation import Translation
from support.functions import MEANINGS
from support.term_values import value_of
from support.terms import arity

# The grammar has a form of its own for each of these, which is no call.
NOT_CALLS = {"element", "exponential", "table"}
HEAD = "param U = 3; assert U >= 1; var x in -U..U; var y in -1..1\n"


@pytest.fixture
def check(cli, monkeypatch):
    monkeypatch.setattr("ilpc.check.for_all.small_values._SECONDS", 0.2)

    def run(line, *flags, status):
        Path("spec.ilpspec").write_text(HEAD + line)
        return cli("check", "spec", "--symbolic", *flags, status=status)

    return run


def test_the_compiler_the_engine_and_the_prover_have_the_same_operators():
    assert TRANSLATIONS.keys() == OPERATORS.keys() - NOT_CALLS <= READINGS.keys()
    for name, translation in TRANSLATIONS.items():
        assert translation.divides == OPERATORS[name].divides == READINGS[name].divides, name


@pytest.mark.parametrize("name", MEANINGS)
def test_a_translation_has_the_operators_meaning(name):
    letters = "abcdefgh"[: arity(name)]
    text = "".join(f"param {each}; " for each in letters) + f"minimize {name}({', '.join(letters)})"
    term = LogicalSpec(Inputs().spec(Source.from_text(text)), Vocabulary()).objective
    for operands in product([-3, Fraction(-1, 2), 0, 1, Fraction(5, 3), 4], repeat=len(letters)):
        if (meaning := MEANINGS[name](*operands)) is not None:
            at = dict(zip(letters, operands, strict=True))
            assert value_of(term, {}, lambda letter, _, at=at: at[letter]) == meaning, operands


@pytest.mark.parametrize(
    ("line", "flags"),
    [
        ("y   = sign(x)", []),
        ("y   = sign(x)", ["-o", "proof.v"]),
        ("y   = sign(x)", ["--against", "spec"]),
        ("claim sign(x) <= 1", []),
    ],
    ids=["rows", "Coq", "against", "claim"],
)
def test_an_operator_with_no_translation_is_located_and_undecided(check, monkeypatch, line, flags):
    monkeypatch.delitem(TRANSLATIONS, "sign")
    said = check(line, *flags, status=3).stdout
    assert "`sign`, which has no file in ilpc/proof/operators/" in said
    assert "spec.ilpspec:2:7" in said and not Path("proof.v").exists()


@pytest.mark.parametrize(
    ("term", "flaw"),
    [
        (lambda e: 1 + make("signum", e), "uses the unknown operation `signum`"),
        (lambda e: make("max", e), "gives `max` the wrong operands"),
        (lambda e: make("if", e, e, e), "gives `if` the wrong operands"),
        (lambda e: relate(e, ">", 0), "gives no term for a number"),
        (lambda e: 1, "gives no term for a number"),
    ],
)
def test_an_ill_formed_translation_is_undecided(check, monkeypatch, term, flaw):
    monkeypatch.setitem(TRANSLATIONS, "sign", Translation("sign", term))
    assert flaw in check("y = sign(x)", "-o", "proof.v", status=3).stdout


def test_a_wrong_translation_proves_neither_the_rows_nor_a_false_claim(check, monkeypatch):
    wrong = Translation("sign", lambda e: truth(relate(e, ">", 0)))
    monkeypatch.setitem(TRANSLATIONS, "sign", wrong)
    assert "could not show" in check("c: y = sign(x)", status=3).stdout
    assert "internal fault" in check("claim sign(x) >= 0", status=1).stderr
