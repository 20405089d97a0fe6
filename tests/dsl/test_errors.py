"""Bad input gets a located error. The golden files show some in full."""

import re
import sys
from functools import partial

import pytest
from hypothesis import given
from hypothesis import strategies as st

import ilpc
from support import ROOT
from support.brute import error_of

HEAD = "param T[1..3] = [5, 6, 7]; var x, y in 0..3; var v[1..2] binary\n"


@pytest.mark.parametrize(
    ("text", "column", "message"),
    [
        ("x div y = 1", 7, "this divisor ranges over 0..3, which includes 0"),
        ("x mod 0 = 1", 7, "division by zero"),
        ("x/(2 - 2) = 1", 3, "division by zero"),
        ("2^(x - 1) = 1", 3, "this exponent ranges over -1..2"),
        ("T[x] = 5", 3, "this index ranges over 0..3, but `T` has only 1..3"),
        ("T[x/2 + 1] = 5", 3, "an index must be whole"),
        ("v[3/2] = 1", 3, "an index must be whole, but this is 3/2"),
        ("x^0.5 = 1", 3, "an exponent must be whole"),
        ("x^-1 = 1", 3, "negative power"),
        ("x^y = 1", 1, "must be constant, but `x` is a variable"),
        ("x/y = 1", 3, "write `div`"),
        ("v[x] = 1", 3, "this index ranges over 0..3, but `v` has only 1..2"),
        ("var z in 0..5/2", 13, "a bound must be whole"),
        ("x -> y = 1", 1, "a formula must be 0 or 1"),
        ("x + y", 1, "a formula is needed"),
        ("v = 1", 1, "`v` takes 1 index, not 0"),
        ("v1 = 1", 1, "did you mean `v[1]`?"),
        ("x² = 1", 1, "write `x^2`"),
        ("x = log2(6)", 5, "power of two"),
        ("x = max(v[i] for i in 1..0)", 5, "`max` of nothing"),
        ("x = 1 for i in 1..2 where y = 1", 27, "`where` must be constant"),
        ("var x binary", 5, "declared twice"),
        ("var in binary", 5, "`in` is a keyword"),
        ("var z boolean", 7, "expected `binary` or `integer`"),
        ("param cap", 7, "-D cap=VALUE"),
        ("param w[1..3] = [1, 2]", 17, "needs a list of 3 here, not 2 entries"),
        ("let a = b; let b = 1", 9, "used before it has a value"),
        ("minimize x; maximize y", 13, "at most one objective"),
        ("minimise x", 1, "did you mean `minimize`?"),
        ("assert x = 1", 1, "`assert` is for parameters"),
        ("x % 2 = 1", 3, "write `mod`"),
        ("x = 1 && y = 1", 7, "write `and`"),
        ("x \\cdot y = 1", 3, "write `*`"),
        ("x_{1} = 1", 3, "write subscripts as"),
        ("forall i in 1..2: v[i] = 1", 8, "put the loop last"),
        ("min x", 5, "write `minimize`"),
        ("v[i] = 1 for i in 1..2 where i != 2, i != 3", 40, "join conditions with `and`"),
        ("sum(v[i] for i in 1..2 if i > 1) = 1", 24, "starts with `where`"),
        ("v[1][2] = 1", 5, "in one bracket"),
        ("var z[3] binary", 7, "an index has a range"),
        ("var z in {(1, 3)}", 10, "this set holds tuples"),
        ("var z' binary", 6, "no prime"),
        ("x in 3", 6, "a set or a range is needed"),
        ("x = 2^{1}", 7, "write exponents as"),
        ('x = "a"', 5, "this is text, but it is compared with a number"),
        ('x + "a" = 1', 5, "this is text, where a number is needed"),
        ('v["a"] = 1', 3, "this index of `v` is a number"),
        ('minimize if v[1] then "a" else "b"', 10, "this is text"),
        ("(x, y) < (1, 2)", 1, "only by `=` and `!=`"),
        ("(x, y) in {1}", 1, "has 1 part, not 2"),
        ("x = 1 for (a, b) in {1, 2}", 11, "has 1 part, not 2"),
        ("x = 1 for (a, 2) in {(1, 2)}", 15, "a plain name"),
        ("x = 1 for a in {x}", 17, "must be constant"),
        ("x/2 in {1}", 1, "a member must be whole"),
        ("x = position(4, {1, 2})", 14, "this is not in"),
        ("x = first({})", 5, "there is no member 1"),
        ("pack 2 { guess v[x] }", 16, "by constant indices"),
        ("set S", 5, "the set `S` has no value"),
        ("set S of (1..2, 1..2) = {(1, 3)}", 30, "3 is not in `1..2`"),
        ("set S = {(1, 2), 3}", 18, "has 2 parts, not 1"),
        ('set S = {1..2, "a"}', 10, "numbers and text"),
        ("set S = {1, 2", 9, "never closed"),
        ("set S = {i | i in 1..3}", 12, "write a derived set"),
        ("param w[{1, 5}] = {1: 2}", 19, "`w` has no value for 5"),
        ("param w[{1, 5}] = {1: 2, 5: 3, 4: 0}", 32, "4 is not a key of `w`"),
        ("param w[{1, 5}] = {1: 2, 5: 3, 1: 0}", 32, "`w` is given twice for 1"),
        ("param w[1..2, 1..2] = {1: 2}", 24, "has 2 parts, and this one has 1"),
        ("param k in 1..3 = 4", 19, "4 is not in `1..3`"),
        ("import circuit; v[1] -> circuit(v)", 25, "has variables of its own"),
        ("sum(v) = 1", 5, "name an element"),
        ("all_different(v)", 1, "add `import all_different`"),
        ("x = 1)", 6, "closes no bracket"),
        ("if v[1] then x = 1 else y = 1", 16, "condition -> constraint"),
        ("gadget f(a) = f(a); x = f(1)", 15, "calls itself"),
        ("gadget f(a) = a; x = f(1, 2)", 22, "takes 1 argument, not 2"),
        ("gadget f(a) {", 8, "never closed"),
        ("import bitz", 8, "did you mean `bits`?"),
        ("x = 10^5000 + v[10^5000]", 15, "(5,001 digits)"),
        ("x = \x1b[2J", 5, "U+001B"),
    ],
)
def test_a_mistake_gives_one_error_at_its_column(text, column, message):
    shown = error_of(HEAD + text)
    assert shown.startswith(f"<string>:2:{column}: error: ")
    assert message in shown
    assert shown.count("error:") == 1
    assert "\x1b" not in shown


def test_a_failed_assertion_suppresses_the_errors_that_it_causes():
    text = """
        param n = 6; let L = log2(n); let H = 2^(n/4)
        assert 2^L = n, "make n 2^k"
        var x[1..L] binary
    """
    assert "make n 2^k" in error_of(text)
    assert error_of(text).count("error:") == 1


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"sise": 1}, "did you mean `size`?"),
        ({"L": 1}, "is not a `param`"),
        ({"size": "2 +"}, "-D size:1:4: error"),
        ({"size": 0.1}, "a float is not exact"),
        ({"size": [1]}, "this is a list"),
        ({"w": 3}, "needs a list"),
    ],
)
def test_a_bad_parameter_value_is_an_error(parameters, message):
    assert message in error_of("param size = 1; param w[1..1] = [1]; let L = 2", parameters)


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        ("var x binary; x <= 9^9^9^9", "bits"),
        ("var x binary; x <= 1e99999999999", "bits"),
        ("let big[i in 1..10^6] = 2^i", "bits"),
        ("let big = prod(2^1000 for i in 1..10^6)", "bits"),
        ("var x in 0..10^30; 2^x = 4", "bits"),
        ("var x in 0..10^9; (1/2)^x <= 1/4", "bits"),
        ("var x binary; " + "(0 <= x + " * 30 + "x" + " <= 2)" * 30, "terms"),
        ("var x in 0..2; x^100000 = 1", "bits"),
        ("var x[1..10^12] binary", "columns"),
        ("var x binary; x <= i for i in 1..10^12", "rows"),
        ("var x binary; sum(x for i in 1..10^15) <= 1", "steps"),
        ("var x binary; sum(x for i in 1..10^5, j in 1..10^5) <= 1", "steps"),
        ("var a, b, c, d, e, f binary; (a+b+c+d+e+f)^100000 <= 1", "terms"),
        ("var a in 0..3; (a + 1)^100000 <= 1", "terms"),
        ("gadget f(a) = a + a; var x binary; " + "f(" * 40 + "x" + ")" * 40 + " = 0", "terms"),
        ("(" * 50_000, "nesting"),
        ("(\n" * 50_000, "nesting"),
        ("var x binary; " + "-" * 50_000 + "x = 0", "nesting"),
        ("var x binary; " + "x -> " * 5_000 + "x", "nesting"),
    ],
    ids=lambda value: value[:40],
)
def test_input_past_a_limit_is_refused(text, limit):
    assert re.match(rf"<string>:\d+:\d+: error: .*--limit {limit}=", error_of(text), re.DOTALL)


def test_a_limit_can_be_raised(request):
    request.addfinalizer(partial(sys.setrecursionlimit, sys.getrecursionlimit()))
    text = "var x in -1..1; " + "abs(" * 300 + "x" + ")" * 300 + " = 1"
    assert "nesting" in error_of(text)
    assert ilpc.compile_string(text, limits=ilpc.Limits(nesting=400)).count() == 2


SAMPLES = [path.read_text(encoding="utf-8") for path in sorted(ROOT.glob("specs/*.ilpspec"))]
WORDS = sorted({word for text in SAMPLES for word in re.findall(r"\w+|\S|\n", text)})
SMALL = ilpc.Limits(rows=2000, columns=2000, terms=500, steps=5000, bits=20_000)


@given(st.sampled_from(SAMPLES), st.data())
def test_a_mangled_spec_compiles_or_is_refused(text, data):
    words = re.findall(r"\w+|\s+|\S", re.sub("#.*", "", text))
    for _ in range(data.draw(st.integers(1, 3))):
        place = data.draw(st.integers(0, len(words) - 1))
        words[place] = data.draw(st.sampled_from(["", *WORDS]) | st.text(max_size=2))
    try:
        assert ilpc.compile_string("".join(words), limits=SMALL).knapsack.render(factored=True)
    except ilpc.IlpcError as failure:
        assert "error: " in str(failure)
