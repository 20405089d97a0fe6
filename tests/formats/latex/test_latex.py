"""LaTeX that compiles, fits the page, and keeps users' text as text."""

import pytest

import ilpc
from support import typeset
from support.functions import MEANINGS
from support.terms import arity

AWKWARD = """
var max_load[1..2], a_b_c, z, x, y, x_1, x1, γ, gamma, _a, größe, 变量 in -2..2
a_b: max_load[2] + a_b_c + x_1 + x1 + γ + gamma + _a + größe + 变量 <= 1
z - (x + 2*y) >= 1
(-x)^2 <= 1 or not (x mod 2 = 0 -> y div 2 = abs(z))
minimize (x - y)/3
"""


def test_the_appendix_reads_like_the_paper():
    text = ilpc.symbolic("bin_packing", format="latex")
    assert "\\documentclass" not in text
    assert "z_{j + 1} &= q_{j} x_{j + 1} + r_{j} (1 - x_{j + 1})" in text
    for piece in (
        "\\tilde r_{l}",
        "\\gamma^{",
        "$\\bigstar$\\,C5",
        "\\ilpchollowstar\\,C5",
        "O(\\log n)",
    ):
        assert piece in text


def test_long_numbers_are_broken_and_none_is_cut(tmp_path):
    system = ilpc.compile_file("bin_packing").knapsack
    text = system.render("latex", document=True)
    assert "Overfull" not in typeset(text, tmp_path)
    digits_only = "".join(filter(str.isdigit, text))
    assert all(str(digit.radix) in digits_only for digit in system.digits[:-1])


def test_awkward_names_and_brackets_are_typeset(tmp_path):
    (tmp_path / "spec.ilpspec").write_text(AWKWARD, encoding="utf-8")
    text = ilpc.symbolic(tmp_path / "spec.ilpspec", format="latex", document=True)
    typeset(text, tmp_path)
    typeset(ilpc.compile_string(AWKWARD).equality.render("latex", document=True), tmp_path)
    for piece in ("z - (x + 2 y)", "(-x)^{2}", "\\mathit{max}_{\\mathrm{load},2}", "a_{b,c}"):
        assert piece in text
    assert "\\mathit{x\\_1} + \\mathit{x1} + \\gamma + \\mathit{gamma}" in text


@pytest.mark.parametrize(
    "tex", ["\\input{x}", "^^5cinput", "x}", "\\tilde", "x^a^b", "$", "\\text{\\alpha}", ""]
)
def test_tex_that_is_not_a_plain_symbol_is_refused(tex):
    compiled = ilpc.compile_string(f'var x binary; tex x = "{tex}"')
    with pytest.raises(ilpc.IlpcError, match="cannot name `x`"):
        compiled.linear.render("latex")


def test_every_function_is_typeset(saved, tmp_path):
    calls = " + ".join(f"{name}({', '.join(['n'] * arity(name))})" for name in MEANINGS)
    spec = saved(f"param n = 4; var x in 0..99; x <= {calls}")
    typeset(ilpc.symbolic(spec, format="latex", document=True), tmp_path)
