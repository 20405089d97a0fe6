"""Sets, text and the words that came with them."""

from itertools import permutations, product

import pytest

import ilpc
from support.brute import assert_one_to_one, error_of


def names(text, parameters=None):
    return [each.name for each in ilpc.compile_string(text, parameters).linear.variables]


@pytest.mark.parametrize(
    ("members", "expected"),
    [
        ("{3, 1, 3, -2}", ["3", "1", "-2"]),
        ("2..4", ["2", "3", "4"]),
        ("{7, 1..2, 2}", ["7", "1", "2"]),
        ("union({5}, 4..6)", ["5", "4", "6"]),
        ("{(i*i) mod 5 for i in 1..9}", ["1", "4", "0"]),
        ("{(j, i) for i in 1..3, j in i+1..3}", ["2,1", "3,1", "3,2"]),
        ('{"York", "Leeds", 7}', ["York", "Leeds", "7"]),
        ('{("a", 2), ("b", 1),\n}', ["a,2", "b,1"]),
        ('{"a,b", " a", "", “say "x"”}', ['"a,b"', '" a"', '""', r'"say \"x\""']),
        ("{}", []),
    ],
)
def test_a_set_keeps_its_first_order_and_names_the_columns(members, expected):
    text = f"set S = {members}\nvar x[S] binary; var count in size(S)..size(S)"
    assert names(text)[:-1] == [f"x[{member}]" for member in expected]
    compiled = ilpc.compile_string(text)
    assert compiled.linear.variables[-1].lower == len(expected)
    assert compiled.check().status == "proved"
    assert names(text, compiled.parameters) == names(text)


@pytest.mark.parametrize(
    ("term", "value"),
    [
        ('position("c", S) + 10*position((2, "b"), R)', 3 + 10 * 2),
        ('(first(S) = "b") + (last(R) = (1, "c"))', 2),
        ("sum(w[s]*position(s, S) for s in S)", 5 + 2 * 7 + 3 * 9),
        ("sum(k*w[s] for (k, s) in R)", 7 + 10 + 9),
        ("sum(miles[r] for r in R where r != first(R))", 50),
        ("sum(1 for s in S, t in S where s < t)", 3),
        ('("b" < "a") + ((1, "a") in R) + (4 not in {1..3}) + (2 ∉ {2})', 3),
        ("w[member(S, 3)] + member(R, 2, 1) + miles[member(R, 3)]", 9 + 2 + 30),
        ("size(Of[1]) + 10*size(Of[2])", 12),
        ('w[home] + w[if home = "a" then "b" else "c"]', 12),
        ("size(1..10^30) - 10^30 + size(5..1)", 0),
        ("forall(0 for s in {}) + exists(1 for s in {}) + (1 xor 1 xor 1)", 2),
    ],
)
def test_what_is_read_off_a_set(term, value):
    text = f"""
        set S = {{"b", "a", "c"}}
        set R of (1..2, S) = {{(1, "a"), (2, "b"), (1, "c")}}
        set Of[k in 1..2] = {{s for (j, s) in R where j = k}}
        param w[S] = {{"a": 7, "c": 9,
                       "b": 5}}
        param miles[R] = [10, 20, 30]
        param home in S = "a"
        var x in -99..99; x = {term}
    """
    assert assert_one_to_one(text, [(value,)]).check().status == "proved"


def test_no_new_word_is_reserved():
    text = """
        var set, of, xor, decode, size, first, exists binary
        gadget union(a, b) = a + b
        (set) xor of xor xor
        set + of >= union(decode, size); xor = first
        exists xor
          first
    """
    expected = [
        (s, o, x, d, z, f, e)
        for s, o, x, d, z, f, e in product((0, 1), repeat=7)
        if s ^ o ^ x and s + o >= d + z and x == f and e ^ f
    ]
    assert_one_to_one(text, expected)


def test_or_and_xor_bind_alike_from_the_left():
    expected = [p for p in product((0, 1), repeat=4) if (p[0] or p[1]) ^ (p[2] and p[3])]
    assert_one_to_one("var a, b, c, d binary; a or b xor c and d", expected)


def test_a_variable_takes_text_and_shows_it():
    compiled = ilpc.compile_string("""
        set Other = {"x", "Hull"}; set Towns = {"Leeds", "York", "Hull"}
        param cost[Towns] = [3, 1, 2]
        var at in Towns; var open[Towns] binary
        open[at]; sum(open[t] for t in Towns) = 1; at != "York"
        minimize cost[at]
        claim at = "Leeds"
    """)
    assert sorted(each["at"] for each in compiled.solutions()) == ["Hull", "Leeds"]
    best = compiled.solve().values
    assert best == {"at": "Hull", "open[Leeds]": 0, "open[York]": 0, "open[Hull]": 1}
    assert compiled.project(compiled.extend(best)) == best
    assert compiled.check().findings[-1].counterexample == best
    with pytest.raises(ilpc.IlpcError, match="`Bath` is no value of `at`"):
        compiled.extend(best | {"at": "Bath"})


def test_two_specs_are_compared_only_if_they_number_their_text_alike():
    first, same, other = (
        ilpc.compile_string(f"set S = {members}; var x in S; {rule}")
        for members, rule in (
            ('{"a", "b"}', 'x = "a"'),
            ('{"a", "b"}', 'x != "b"'),
            ('{"b", "a"}', 'x = "b"'),
        )
    )
    assert first.check(same).status == "proved"
    with pytest.raises(ilpc.IlpcError, match="do not number the values of `x` alike"):
        first.check(other)


@pytest.mark.parametrize(
    ("line", "message", "fix"),
    [
        ('x[1, 2] = (p = "Leds") for p in {"Leeds"}', "in no set or table", "`Leeds`"),
        ("sum(x[p, m] for (p, m) in R) = 1 for p in 1..2", "hides the `p`", "where p_ = p"),
    ],
)
def test_a_likely_slip_is_a_warning(line, message, fix):
    (doubt,) = ilpc.compile_string(f"set R = {{(1, 2)}}; var x[R] binary; {line}").warnings
    assert message in doubt.message and fix in doubt.fix


def test_a_derived_set_cannot_be_given():
    text = "param n = 2; set V = 1..n; set W = 1..2; var x[W] binary"
    assert "`V` is a derived set" in error_of(text, {"V": [1]})
    assert names(text, {"W": [7]}) == ["x[7]"]


def test_a_gadget_takes_sets_and_arrays_over_them():
    text = """
        import all_different
        gadget covers(Part, x[Whole]) = exists(x[i] > 1 for i in Part) and size(Whole) = 3
        set S = {"a", "b", "c"}
        var y[S] in 1..3
        all_different(y); not covers({"b"}, y)
    """
    assert_one_to_one(text, [y for y in permutations((1, 2, 3)) if y[1] == 1])


def test_a_range_that_is_a_named_set_keeps_its_ends_in_a_gadget():
    text = "gadget end(x[a..b]) = 10*a + b; set S = 4..6; var y[S] in 0..0; var z in 0..99"
    assert_one_to_one(f"{text}; z = end(y)", [(0, 0, 0, 46)])
    assert_one_to_one(f"{text}; z = end(y)", [(0, 0, 12)], {"S": [9, 4]})
