"""Specs whose symbolic rows are easy to get wrong, each compared with its true solutions."""

import re
from itertools import product

import pytest

import ilpc
from support.symbolic import assert_same_solutions

pytestmark = pytest.mark.usefixtures("unguarded")
X = "var x in 0..3\n"


@pytest.mark.parametrize(
    ("text", "count"),
    [
        (f"param e = 2; param b = 2; assert e >= 1 and b >= 2\n{X}x/b^(e - 1) < 1", 2),
        ("param n = 2; assert n >= 1; var d[0..n] binary; sum(d[k]*2^k/2^n for k in 0..n) < 1", 4),
        (
            "param k = 2; gadget times_k(v) = k*v; let S = sum(times_k(k) for k in 1..3)\n"
            "var y in 0..20; y <= S",
            13,
        ),
        ("param i_1 = 5; let T[1..2] = sum(i_1 for j in 1..2); var y in 0..20; y <= T[1]", 11),
        (f"param h = 3/2\n{X}x < h", 2),
        (f"param h = 1.5\n{X}x < h", 2),
        (f"param n = 3; param h = n/2\n{X}x < h", 2),
        (f"param n = -1; param h = 2^n\n{X}x > h", 3),
        (f"param h[1..2] = [1/2, 4/3]\n{X}h[1] < x and x < h[2]", 1),
        (f"param h[i in 1..3] = 4/i\n{X}x < h[3]", 2),
        (f"param n = 2\n{X}x <= (sum((i > 1) for i in 1..n) > 1)", 1),
        (f"param n = 2\n{X}x <= abs(2^(n mod 3))", 4),
        ("param w[1..2] = [1, 2]; var b[1..sum(w[i] for i in 1..2)] binary; b[1] = 1", 4),
        (f"param n = 2; let T[0..1] = [1, 2]; let a = T[(n > 1)]\n{X}x <= a", 3),
        ("var a, b in 0..1; var in_ in 0..1; _in: a <= b; 1e1: in_ = 1", 3),
    ],
)
def test_the_number_of_solutions_is_right_at_the_defaults(saved, text, count):
    for stage in ("linear", "equality"):
        assert ilpc.compile_string(ilpc.symbolic(saved(text), stage=stage)).count() == count


def test_a_denominator_that_cannot_be_named_is_refused(saved):
    with pytest.raises(ilpc.IlpcError, match=r"3:1: error: .* the denominator of `h`"):
        ilpc.symbolic(saved(f"param w[1..2]; let h[i in 1..2] = [1/w[i + 1], 1]\n{X}x < h[2]"))


def assert_right_wherever_it_compiles(path, at_least=3):
    text, compared = ilpc.symbolic(path), 0
    for n, k in product(range(-1, 4), range(-2, 4)):
        try:
            ilpc.compile_file(path, {"n": n, "k": k})
        except ilpc.IlpcError:
            continue
        assert_same_solutions(path, text, {"n": n, "k": k})
        compared += 1
    assert compared >= at_least


@pytest.mark.sweep(every=3)
@pytest.mark.parametrize(
    "lines",
    [
        # Whole only for some values.
        "x*2^n < 2",
        "x*k^(n - 1) > 1",
        "x/(k/2)^n != 1",
        "x < floor(2^n) + ceil(k^n)",
        "x < sum(1/i for i in 1..n)",
        "x < prod(k/2 for i in 1..n)",
        "x < max(i/k for i in 1..n)",
        "x < (k/2) mod (n/3)",
        "x > abs(k/2) - min(n/3, 1)",
        "sum(x*2^(-i*i) for i in k..n) < 1",
        "sum(x*2^(i*i - 2*i) for i in 0..n) < 3",
        "sum(x*2^(i - 1) for i in k..n) < 2",
        "sum(x*3^(1 - i) for i in k..n) < 2",
        "let half = if n > 0 then k/2 else 1/3; x < half",
        "let third[i in 0..n] = max(i/3, k/2); x > third[n]",
        # Defined only where it is read.
        "x < (if n != 0 then 1/(3 div n) else 1)",
        "x <= (n != 0 and 2/n > 1) + (n = 0 or k/n > 1)",
        "sum(x/(3 div n) for i in 1..n) < 1",
        "let w[i in 1..n] = max(i, k); x <= sum(w[n] for i in 1..n)",
        "x <= sum(i/n for i in 1..n)",
        "x <= k^(-n)",
        "x <= sum(i for i in k..n)",
        "x <= max(sum(2^i for i in 2..n), 1)",
        "x <= sum(0^(i - 1) + k for i in 1..n)",
        "var d in 1..n; (2*s) div d <= x",
        "n != 0 -> x/n <= 1",
        # What is known in one place only.
        "assert k >= 1 for i in 1..n; k*x*s >= -1",
        "assert k >= i for i in 1..n; x <= max(k, 1)",
        "let w[i in 0..3] = max(i - k, -1); assert w[i] >= 0 for i in 2..3; x <= max(w[0], 0)",
        "let w[i in 0..3] = min(i, k); assert w[i] > 0 for i in 0..3 where i > 0; x<=max(w[0],1)",
        "assert k >= 1 or n >= 1; x <= max(k, 1)",
        "var t binary; s + t <= 1 for i in 1..n; x*s + x*t <= 2",
        "var t[0..3] binary; s + t[i] <= 1 for i in 0..n; x*s + x*t[i] <= 2 for i in 0..1",
        "param h = 5; x <= max(h, 0) + n*k; assert h <= 5",
        # Strictness gives 1 only between whole numbers.
        "assert n/2 > 0; x <= max(n, 2)",
        "assert k/3 < 1; x <= 1 + max(k, 0)",
        "assert 2^k > 0; x <= ceil(max(2^k, 1)*2)",
        "assert n > k; x <= max(n - k, 2)",
        # Rounding moves a number past its bounds.
        "assert n >= 1; x <= max(floor(n/2), 1)",
        "assert n >= 0; x <= max(floor((n - 1)/2), 0)",
        "assert n >= 1; x <= max(n div 2, n/2)*2",
        "assert n >= 1; x <= 2*min(ceil(n/2), n/2)",
        "assert n >= 1; x <= max(floor(log2(n)), 1) + max(ceil(log2(n/4)), 0)",
        "assert n >= 1; x <= max(k mod n, 1) + max(n mod k, 0)",
        "assert n >= 1; x <= max(sum(1 for i in 2..n where i != k), 1)",
        "assert n >= 0; x <= max(min(n, k), 0) + max(n^k, 1)",
        "x <= max(k^3, 0) + max(if n > 0 then 1 else k, 0) + max((n > k), 1)",
    ],
)
def test_the_rows_are_right_at_every_small_value(saved, lines):
    assert_right_wherever_it_compiles(saved(f"param n; param k\n{X}var s binary; {lines}"))


def test_nested_folds_keep_their_indices_apart(saved):
    ends = "min(i for i in 1..n)..max(i for i in 1..n)"
    path = saved(
        f"param n; var z[j in 1..n] in 0..sum(max(0, j - k - 1) for k in {ends}); var s binary\n"
        "s -> sum(z[k] for k in 1..n) <= 0"
    )
    assert_same_solutions(path, ilpc.symbolic(path), {"n": 4})


@pytest.mark.parametrize("values", [{"n": 4}, {"n": 3, "rate": 1}, {"n": 3, "rate": 2}])
def test_a_default_is_not_read_where_it_is_overridden(saved, values):
    path = saved(f"param n; param rate = 1/log2(n)\n{X}rate*x < 2")
    assert_same_solutions(path, ilpc.symbolic(path), values)


def test_typeset_tables_and_absolute_values_are_unambiguous(saved):
    path = saved("param n; let T[0..2] = [5, 6, 7]; var a in 0..3; abs(n)*a*abs(n + 1) <= T[1]")
    text = ilpc.symbolic(path, format="latex")
    assert "(T_{i})_{i \\in \\{0, \\dots, 2\\}} = (5, 6, 7)" in text
    assert "|n| \\cdot a \\cdot |n + 1|" in text


def test_a_tables_default_does_not_bound_the_values_given_later(saved):
    path = saved(f"param w[1..2] = [1, 2]\n{X}x <= max(w[1], 1)")
    assert_same_solutions(path, ilpc.symbolic(path), {"w": [0, 0]})


def test_a_chain_of_lets_is_not_expanded(saved):
    chain = [f"let a{i} = max(a{i - 1}, {i}) + min(a{i - 1}, 3)" for i in range(1, 31)]
    chain += [f"let b{i} = b{i - 1}*(b{i - 1} + 1) mod 7" for i in range(1, 31)]
    path = saved("\n".join(["param a0; param b0", *chain, "var x in 0..a30; x >= b30"]))
    text = ilpc.symbolic(path, stage="linear")
    assert "var x in 0..a30\n" in text and len(text) < 2 * len(path.read_text())
    assert_same_solutions(path, text, {"a0": 2, "b0": 4})


def test_a_formula_that_would_double_with_each_level_is_refused(cli):
    nest = "x"
    for level in range(25):
        nest = f"abs({nest} - {level + 1}*n)"
    text = f"param n; var x in 0..n\n{nest} <= 1"
    result = cli("compile", "-", "--symbolic", "--limit", "terms=2000", input=text, status=2)
    assert re.search(r"2:1: error: .* a formula of more than 200 terms", result.stderr)


def test_a_long_range_is_a_family_and_is_not_unrolled(saved):
    path = saved(f"param n\n{X}max(max(x + i + j for i in 1..999) for j in 1..999) <= n")
    text = ilpc.symbolic(path, stage="linear")
    assert "[j, 999] <= n for j in 1..999" in text and len(text) < 3000


def test_a_power_too_long_to_work_out_stays_a_power(saved):
    path = saved("param n; let T[i in 0..n] = 3^i\n" + X + "n < 0 -> x <= T[10^12]")
    assert "x <= 3^1000000000000" in ilpc.symbolic(path, stage="linear")


def test_an_lp_files_names_may_be_keywords(saved):
    path = saved("Minimize\n in\nSubject To\n for: in + mod >= 1\nBinary\n in mod\nEnd\n", "k.lp")
    assert ilpc.compile_string(ilpc.symbolic(path)).count() == 3


def test_no_index_of_the_typeset_source_hides_a_name(saved):
    path = saved(
        'param k; param n; tex n = "i"; gadget times_k(v) = k*v\n'
        "var x[1..n] binary; sum(times_k(x[k]) for k in 1..n) <= 1"
    )
    assert "\\sum_{j=1}^{i} k x_{j}" in ilpc.symbolic(path, format="latex")


def test_only_an_inequality_has_a_hollow_star(saved):
    path = saved(
        "param n; var x[1..n] binary\none: sum(x[j] for j in 1..n where j != 2) = (n > 1)\n"
        "two: i > 1 -> not x[i] != x[1] for i in 1..n\nless: x[1] <= x[n]"
    )
    starred = re.findall(r"(?m)^(\w+): .*☆$", ilpc.symbolic(path, stage="linear"))
    typeset = re.findall(
        r"hollowstar\\,([\w.]+)\}", ilpc.symbolic(path, stage="linear", format="latex")
    )
    assert (starred, typeset) == (["less"], ["less", "less.1"])


@pytest.mark.parametrize(
    ("loop", "growth"),
    [
        ("i in 1..n, j in 1..i", "n^2"),
        ("i in 1..n, j in 1..k where i != j", "k*n"),
        ("i in n..n + 3", "1"),
        ("i in 1..max(n, k)", "k + n"),
        ("i in 1..n div 2, j in 0..ceil(log2(n))", "n*log(n)"),
        ("i in -n..n*n - n", "n^2"),
        ("i in 1..2^n + n", "2^n + n"),
        ("i in 1..k mod n", "n"),
        ("i in 1..log2x", "log2x"),
        ("i in low..0", "n"),
        ("i in 1..n, j in 0..few", "n"),
        ("i in 0..n div k", "n/k + 1"),
    ],
)
def test_rows_and_columns_each_have_their_own_growth(saved, loop, growth):
    path = saved(
        "param n; param k; param log2x; let low = -max(n, 2); let few = max(0, 5 - k)\n"
        f"var x[{loop}] binary; var y binary; y = 1"
    )
    last = ilpc.symbolic(path).splitlines()[-1]
    assert last == "# growth: O(1)" + f" rows, O({growth}) columns" * (growth != "1")
    assert "\\text{rows} = 1 = O(1)" in ilpc.symbolic(path, format="latex")


def test_a_typeset_dividend_is_bracketed_where_it_would_be_ambiguous(saved):
    path = saved("param n; var x[1..n] in 0..3; prod(i for i in 1..n) mod 3 <= (-x[1]) mod 2")
    text = ilpc.symbolic(path, format="latex")
    assert "i\\Bigr) \\bmod 3" in text and "(-x_{1}) \\bmod 2" in text


@pytest.mark.parametrize(
    ("text", "growth"),
    [
        ("param a; assert a <= 0; var x[a..0] binary", "abs(a) + 1"),
        ("param n = 3; param lo = -n^2; assert n >= 1; var x[lo..n] binary", "abs(lo) + n"),
        ("param n; param k in 0..1; assert n >= 1; var x[1..k*n^3 + n^2] binary", "k*n^3 + n^2"),
        ("param n; param k; assert n >= 1 and k = 0; var x[1..k*n + n] binary", "k*n + n"),
    ],
)
def test_a_parameter_that_is_bounded_or_negative_is_not_taken_to_grow(saved, text, growth):
    assert ilpc.symbolic(saved(text)).endswith(f"O({growth}) columns\n")


@pytest.mark.parametrize("table", ["[i in 1..n] = -n^2", "[1..n] = [-9, 0, 1]", "[1..n]"])
def test_growth_uses_the_absolute_value_of_an_entry_that_may_be_negative(saved, table):
    text = f"param n = 3; assert n >= 1; param early{table}; var x[early[1]..n] binary"
    assert "O(abs(early[1]) + n) columns" in ilpc.symbolic(saved(text))


TWO_HALVES = "param n = 2; assert n >= 1; var x[1..2*n] binary; var i in 1..2*n; var y in 0..5\n"


@pytest.mark.parametrize(
    ("row", "needs_a_scale"),
    [
        ("let T[t in 1..2*n] = if t <= n then 1 else 2^(t - n); y = T[i]", False),
        ("let T[t in 1..2*n] = if t >= n and t > 1 then 2^(t - n) else 0; y = T[i]", False),
        ("2^(t - n)*x[t] <= y for t in 1..2*n where t > n", False),
        ("sum(2^(t - n)*x[t] for t in 1..2*n where t >= n) <= y", False),
        ("y <= sum(2^(n - t) for t in 1..2*n where t <= n)", False),
        ("(if t = 1 then 1 else 2^(t - 2))*x[t] <= y for t in 1..2*n", False),
        ("(if t = 2*n then 1 else 2^(2*n - t - 1))*x[t] <= y for t in 1..2*n", False),
        ("2^(t - 3)*x[t] <= y for t in 1..2*n where t != 1 and t != 2", False),
        ("let T[t in 1..2*n] = if t = 1 then 1 else 2^(2^(t - 2) - 1); T[2*n]*x[1] <= y", False),
        ("let T[t in 1..2*n] = if t = 1 then 1 else 2^((t - 1)*n - 1); T[2*n]*x[1] <= y", False),
        ("(if t = 2 then 1 else 2^(t - 2))*x[t] < y for t in 1..2*n", True),
        ("(if t = 1 then 1 else 2^(t - 3))*x[t] < y for t in 1..2*n", True),
        ("(if t <= n then 2^(t - n) else 1)*x[t] < y for t in 1..2*n", True),
        ("2^(t - n)*x[t] < y for t in 1..2*n where t > n - 2", True),
        ("sum(2^(t - n)*x[t] for t in 1..2*n where t > n or t = 1) < y", True),
    ],
)
def test_a_power_that_its_condition_keeps_whole_needs_no_denominator(saved, row, needs_a_scale):
    path = saved(TWO_HALVES + row)
    text = ilpc.symbolic(path, stage="linear")
    assert bool(re.search(r"(?m)^[^#].*2\^max\(", text)) == needs_a_scale, text
    for n in (1, 2):
        assert_same_solutions(path, text, {"n": n})


@pytest.mark.parametrize(
    ("value", "is_positive"),
    [
        ("max(if j <= n then w[j] else 1 for j in 1..2*n)", True),
        ("max(if j <= n then w[j] else 1 for j in 1..n)", False),
        ("max(if j <= n then w[j] else 1 for j in 1..2*n where j <= n)", False),
        ("min(if j <= n then w[j] else 1 for j in 1..2*n)", False),
        ("if w[1] > 0 then w[1] else 1 - w[1]", True),
        ("if w[1] > 0 then w[1] else w[1]*n", False),
    ],
)
def test_a_sign_is_proved_from_a_condition_or_one_step_of_a_maximum(saved, value, is_positive):
    path = saved(f"param n = 1; param w[1..n] = -2; assert n >= 1; let a = {value}\n{X}x <= abs(a)")
    text = ilpc.symbolic(path, stage="linear")
    assert (": x <= a " in text) == is_positive, text
    assert_same_solutions(path, text, {})


@pytest.mark.parametrize("value", ["n*3^(2^k - 1)", "n^(2^k + 1)"])
def test_a_power_of_a_let_is_written_with_its_name(saved, value):
    path = saved(f"param n = 2; let U[k in 0..n] = {value}\n{X}C: x <= U[k]^2 for k in 0..n")
    assert "C: x <= U[k]^2 for k in 0..n" in ilpc.symbolic(path, stage="linear")


@pytest.mark.parametrize(
    "rest",
    [
        "let T[i in 1..n] = 2^i; x[j] <= 2^j - T[j - 1] for j in 2..n",
        "let T[i in 1..n] = i + 1; x[j + 1] <= T[j] for j in 1..n - 1",
    ],
    ids=["its entry has another form", "it could be its own subscript"],
)
def test_a_let_with_indices_is_put_back_into_a_formula(saved, rest):
    path = saved(f"param n = 2; var x[1..n] in 0..5; {rest}")
    assert_same_solutions(path, ilpc.symbolic(path), {"n": 3})


@pytest.mark.parametrize(
    ("spec", "given", "unfit"),
    [
        ("param n = 3; param w[1..n] = [1, 2, 3]; var x[1..n] in 0..w[1]", {"n": 2}, ["w"]),
        ("param n = 3; param m = 1; assert m <= n; var x[m..n] binary", {"m": 5}, ["n"]),
        ("param n = 3; param cap = 30; assert cap >= 10*n; var x in 0..cap", {"n": 5}, ["cap"]),
        ("multiple_knapsack", {"items": 7}, ["weight", "profit"]),
        ("multiple_knapsack", {"items": 2}, ["weight", "profit", "conflict"]),
        ("colouring", {"V": "1..3"}, ["E"]),
    ],
)
def test_a_default_that_the_given_values_rule_out_is_replaced(saved, spec, given, unfit):
    with pytest.warns(Warning, match="does not fit the values that are given"):
        text = ilpc.symbolic(saved(spec) if " " in spec else spec, given)
    assert re.findall(r"(?m)^(?:param|set) (\w+).*# only an example", text) == unfit
    assert ilpc.compile_string(text).linear.variables


@pytest.mark.parametrize(
    "rest",
    [
        "param m = 3000; assert m >= 1000*n; var x[1..m, 1..m] binary",
        "param m = 3000; assert m = 1000*n or m > 10^5; var x[1..m], y[1..9] binary; y[m] = 1",
    ],
)
def test_a_default_is_not_replaced_by_a_value_that_is_too_large_to_try(saved, rest):
    text = ilpc.symbolic(saved(f"param n = 3; {rest}"), {"n": 5})
    assert "param m = 3000\n" in text and "only an example" not in text


def test_a_default_that_fits_the_given_values_stays():
    text = ilpc.symbolic("multiple_knapsack", {"sacks": 2})
    assert "= [9, 8]" in text and "only an example" not in text


@pytest.mark.parametrize(
    "link", ["param a{k} = a{j} + 1", "let a{k} = if a{j} > 3 then 1 else a{j} + 1"]
)
def test_the_sizes_of_a_long_chain_of_constants_are_stated(saved, link):
    chain = "".join(link.format(k=k, j=k - 1) + "\n" for k in range(1, 700))
    path = saved(f"param a0 = 2\n{chain}var x in 0..a699")
    assert_same_solutions(path, ilpc.symbolic(path), {})


@pytest.mark.parametrize(
    ("head", "value", "values"),
    [
        ("param n = 40; assert n >= 41/2", "if n > 61/2 then 2*n - 63 else 0", {"n": 31}),
        (
            "param n = 40; assert n >= 0",
            "if n >= 20.5 then (if n > 30.5 then 2*n - 63 else 0) else 0",
            {"n": 31},
        ),
        ("param r = 3/2; assert r >= 1", "if r > 1 then 2*r - 4 else 0", {}),
    ],
)
def test_the_distance_from_a_bound_is_whole_only_if_both_ends_are(saved, head, value, values):
    path = saved(f"{head}; let c = {value}; var x in 0..99; x = abs(c)")
    assert_same_solutions(path, ilpc.symbolic(path), values)


LEAST = "min(5*2^{0} - 1 - 2^j for j in 0..ceil(log2(5*2^{0}))-1)"
HALVES = "sum(if j > 0 then 2^(m - 30) else j for j in -5..n)"


@pytest.mark.parametrize(
    ("text", "values"),
    [
        (
            f"""param n = 2; param m = 2
            let a = max(if q < 0 then -q else {LEAST.format("q")} for q in n - 1..n)
            let b = if m = 29 then floor({LEAST.format("n")}) else 0
            var x in -9..99; var y in 0..a; x = abs(b); y = 0""",
            {"n": -1, "m": 29},
        ),
        (
            f"""param n = 1; param m = 30; assert {HALVES} <= m - 30; let c = {HALVES}
            var x in -16..-14; x < c""",
            {"m": 29},
        ),
    ],
)
def test_what_a_condition_says_of_a_folds_index_holds_only_under_it(saved, text, values):
    path = saved(text)
    assert_same_solutions(path, ilpc.symbolic(path), values)
