"""Sets, text members, and the functions and keywords that work on them."""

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
def test_members_keep_their_written_order_and_name_the_columns(members, expected):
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
def test_functions_of_sets_have_the_expected_value(term, value):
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


def test_words_such_as_set_and_xor_can_still_be_names():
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


def test_or_and_xor_have_equal_precedence_and_associate_left():
    expected = [p for p in product((0, 1), repeat=4) if (p[0] or p[1]) ^ (p[2] and p[3])]
    assert_one_to_one("var a, b, c, d binary; a or b xor c and d", expected)


def test_a_variable_over_texts_shows_text_in_its_solutions():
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
def test_a_misspelt_member_or_a_hidden_index_brings_a_warning(line, message, fix):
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


@pytest.mark.parametrize("given", [{}, {"S": "{4..6}"}, {"S": [4, 5, 6]}, {"S": [9, 4, 0]}])
def test_a_gadget_numbers_the_members_of_a_set_however_they_are_written(given):
    text = "gadget end(x[a..b]) = 10*a + b; set S = 4..6; var y[S] in 0..0; var z in 0..99"
    assert_one_to_one(f"{text}; z = end(y)", [(0, 0, 0, 13)], given)


@pytest.mark.parametrize("name", ["position", "first", "size", "exists", "forall"])
def test_a_users_gadget_does_not_replace_a_function_inside_the_library(name):
    text = f"""
        gadget {name}(a) = 0
        import circuit; import disjunctive; import table
        var x[1..3] in 1..3
        circuit(x); disjunctive([x[1], 1], [1, 2]); table([x[3]], [[1], [2]])
    """
    assert ilpc.compile_string(text).count() == 1


def test_a_gadget_may_be_called_set_and_a_pack_count_may_end_in_an_underscore():
    text = "gadget set(a) { a = 1 }\nparam n_ = 2; var x binary; set(x)\npack n_ {\n}"
    assert_one_to_one(text, [(1,)])


@pytest.mark.parametrize("union", ['union(A, {"a", "b"})', 'union({"a"}, A, {"b"})'])
def test_a_union_with_an_empty_set_is_still_known_to_hold_text(union):
    head = f"set A = {{}}; set B = {union}; var x in B"
    assert [each["x"] for each in ilpc.compile_string(head).solutions()] == ["a", "b"]
    assert "this is text" in error_of(f"{head}; minimize sum(c for c in B)")


@pytest.mark.parametrize(
    "line", ["(y, y) not in E", "(y, 1) not in union(E, {(5, 5)})", "y in S -> w[y] = x[y]"]
)
def test_a_set_that_is_given_empty_needs_no_declared_member_type(line):
    text = f"set E; set S; param w[S]; var x[S] binary; var y in 0..2; {line}"
    model = assert_one_to_one(text, [(0,), (1,), (2,)], {"E": [], "w": {}})
    assert model.check().status == "proved"


@pytest.mark.parametrize(
    ("term", "value"),
    [
        ("size(S)", 10**30 - 1),
        ("position(7, S) + position(4, S) + position(10^30, S)", 1 + 5 + 10**30 - 1),
        ("member(S, 5) + member(S, 6) + last(S)", 4 + 5 + 10**30),
        ("sum(k for k in S where k = 2 or k = 3 or k = 10^20)", 3 + 10**20),
    ],
)
def test_a_huge_range_in_braces_is_not_expanded(term, value):
    text = f"""
        set S = {{7, 0, 8..8, 3..10^30, 7..9}}
        var x in S; x <= 3
        var y in 0..10^31; y = {term}
    """
    model = ilpc.compile_string(text)
    assert sorted(tuple(each.values()) for each in model.solutions()) == [(0, value), (3, value)]
    assert model.parameters["S"] == f"{{7, 0, 8, 3..6, 9..{10**30}}}"


def test_a_packing_shows_text_values_and_a_total_of_text_is_an_error(cli, saved):
    head = 'set T = {"north", "south"}; var t in T; pack 2 {\n each t used 1 times\n'
    assert "t = south" in cli("reduce", saved(head + "}"), "--solve").stdout
    assert "`t` is text, which has no total" in error_of(head + 'total t = "south" }')


def test_a_set_may_stand_above_what_it_is_derived_from():
    text = """
        set Routes of (Plants, 1..2); set Plants
        set Short = {(p, m) for (p, m) in Routes where miles[p, m] < limit}
        var ship[Short] binary
        param miles[Routes]; let limit = 500
    """
    assert names(text, {"miles": {("a", 1): 600, ("b", 2): 40}}) == ["ship[b,2]"]
    assert "used before it has a value" in error_of("set A = {w[1]}; param w[A] = [1]")


def test_text_in_a_legacy_code_page_is_refused(tmp_path):
    (tmp_path / "spec").write_bytes('set T = {"Köln", "Käln"}; var x[T] binary'.encode("cp1252"))
    with pytest.raises(ilpc.IlpcError, match=r"1:10: error: this text is not valid UTF-8"):
        ilpc.compile_file(tmp_path / "spec")
