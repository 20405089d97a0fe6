from fractions import Fraction

import pytest


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("supply", "[-1, 0.1, 1e3, true, 0x1F, <>,]", [-1, Fraction(1, 10), 1000, 1, 31, ...]),
        ("supply", "[1] ++ [n] % two\n", [1, 2]),
        ("supply", "[0: 5, 6]", {0: 5, 1: 6}),
        ("supply", "[A: 5, B: 6]", {"A": 5, "B": 6}),
        ("supply", "array1d(0..1, [5, 6])", {0: 5, 1: 6}),
        ("supply", "array1d({2, 1}, [5, 6])", {1: 5, 2: 6}),
        ("supply", "array1d(1..0, [])", []),
        ("supply", "[{1}, {}, 2..3]", [("set", 1), ("set",), range(2, 4)]),
        ("supply", "[3-1, 3 -1, -n^2, 2^3^2, 1 + n*3, 7/n]", [2, 2, 4, 64, 7, Fraction(7, 2)]),
        ("supply", "[-7 div n, -7 mod n, 7 div -n, abs(-n)]", [-3, -1, -3, 2]),
        ("supply", "[card(V), length([1]), sum(1..3), min(3..9), max([4, 5])]", [2, 1, 6, 3, 5]),
        ("supply", "[i*j | i in {3, 1}, j in 1..i where j != 2]", [1, 3, 9]),
        ("supply", "[i in 3..2 \\/ not (i in {1, 2}) /\\ i < 4 | i in 2..4]", [0, 1, 0]),
        ("supply", "[i - 1: i | i in 1..n]", {0: 1, 1: 2}),
        ("supply", "[2: 5, 1: 6] ++ reverse(set2array({8, 7}))", [6, 5, 8, 7]),
        ("supply", "{3, 1}", [1, 3]),
        ("supply", "[X: 5, 6]", {"X": 5, '"Y"': 6}),
        ("Plants", "{3, 1, 9, 1}", ("set", 1, 3, 9)),
        ("Plants", '{"b", "a"}', ("set", '"b"', '"a"')),
        ("Plants", "1..10^12 diff 3..10^12", range(1, 3)),
        ("Plants", "0<..<4 symdiff {3, 5}", ("set", range(1, 3), 5)),
        ("Plants", "anon_enum(n)", range(1, 3)),
        ("Plants", "{diff, where} ++ {mod}", ("set", "diff", "where", "mod")),
        ("depot", '["a\\"%", Leeds, \'New York\']', ['"a"%"', "Leeds", "New York"]),
        ("Plants", "-1..n", range(-1, 3)),
        ("Plants", "1..2 union {5}", ("set", range(1, 3), 5)),
        ("Routes", '{(A, 1), (B, "c")}', ("set", ("A", 1), ("B", '"c"'))),
        ("Routes", "[(1, 2)]", [[1, 2]]),
        ("Routes", "array2d(1..1, 1..2, [3, 4])", [[3, 4]]),
        ("cost", "[| 1, 2, | /* second */ 3, 4 |]", [[1, 2], [3, 4]]),
        ("cost", "[||]", []),
        ("cost", "[| A: B: | C: 1, 2 |]", {("C", "A"): 1, ("C", "B"): 2}),
        ("cost", "[| A: B: | 1, 2 |]", [{"A": 1, "B": 2}]),
        ("cost", "[| C: 1, 2 |]", {"C": [1, 2]}),
        ("cost", "[(1, A): 5]", {(1, "A"): 5}),
        ("cost", "array2d(0..0, V, [1, 2])", {(0, "X"): 1, (0, "Y"): 2}),
        ("cost", "array2d(1..n, Days, [1, 2, 3, 4, 5, 6])", {1: [1, 2, 3], 2: [4, 5, 6]}),
        ("cost", "array2d(M, M, [1, 2, 3, 4])", [[1, 2], [3, 4]]),
        ("cost", "array2d(Jobs, Days, [| 1, 2, 3 |])", [[1, 2, 3]]),
        ("load", "array3d(1..1, 1..n, 0..0, [7, 8])", {(1, 1, 0): 7, (1, 2, 0): 8}),
        ("load", "[| |1, 2|3, 4|, |5, 6|7, 8| |]", [[[1, 2], [3, 4]], [[5, 6], [7, 8]]]),
    ],
)
def test_dzn_expressions_give_the_expected_values(read, name, text, expected):
    values = read.quietly(f"n = 2; V = {{X, Y}};\n{name} = {text}")
    assert values == {"n": 2, "V": ("set", "X", "Y"), name: expected}


def test_every_node_has_its_line_and_column(read):
    found = read("supply = [A: 1,\n  B: 22];")
    assert found.places("supply") == ["1:10", "1:14", "1:11", "1:14", "2:6", "2:3", "2:6"]


def test_name_equals_file_reads_only_that_assignment(read):
    assert read.quietly("n = 1; other = f(2);", name="n") == {"n": 1}


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("n = 1;\nn = 2;", "2:1 `n` is given twice"),
        ("n = 2 ? 3;", "1:7 `?` cannot stand here in a .dzn file"),
        ("supply = [3 1];", "1:13 `1` cannot stand here in a .dzn file; put `,` between values"),
        ("n = sum(i in 1..3)(i);", "1:19 `(` cannot stand here"),
        ("n = 1 div (2 - 2);", "1:12 division by zero"),
        ("n = 2^-1;", "1:7 a negative exponent is not read"),
        ("n = 9^99999999999;", "1:5 this number needs"),
        ("n = [1, 2][3];", "1:12 the array has no element at this index"),
        ("n = 1 /* 2", "1:7 this comment is never closed"),
        ("V = {m, 4};", "1:6 this set has the name `m` beside numbers"),
        ("V = {a, b}; E = b..c;", "1:17 no set that is written out has both `b` and `c`"),
        ("supply = [1: 5, 1: 6];", "1:17 this index is given twice"),
        ("supply = [1 | i, j in 1..9999];", "1:18 this range needs 99,980,001 loop steps"),
        ("load = [| |1, 2|, |3|4| |];", "1:20 this layer has another shape"),
        ("n = 1\nm = 2", "2:1 `m` cannot stand here in a .dzn file; end the assignment"),
        ("n = sqrt(4);", "1:5 `sqrt` is not read"),
        ("n = Leeds;", "1:5 `n` holds `Leeds`, which is no number"),
        ("n = n;", "1:5 the value of `n` depends on itself"),
        ("n =", "1:3 the file ends in the middle"),
        ("V = 1..m;", "1:8 `m` has no value, in the spec or in its data"),
        ("V = array1d(3, [1]);", "1:13 expected a range or a set"),
        ("supply = [1, 2;", "1:10 this `[` is never closed"),
        ("supply = [1, A: 2];", "1:14 the first value has no index"),
        ("cost = [| 1, 2\n| 3 |];", "2:3 this row has 1 value, not 2"),
        ("cost = array2d(1..2, 1..2, [1, 2, 3]);", "1:28 the index sets need 2 × 2 values"),
        ("cost = array2d(A, B, [1, 2]);", "1:8 the shape is not known"),
        ("supply = array1d(1..1000000000000, []);", "1:36 the list is empty"),
        ("supply = array1d(1..1000000000000, [1]);", "1:36 the index sets need 1000000000000"),
        ("n = " + "[" * 201, "1:205 this bracket needs 201 levels"),
        ("n = 1e99999999999", "1:5 a number in `n` needs more bits"),
    ],
    ids=lambda text: text[:30],
)
def test_a_bad_dzn_file_gets_a_located_error(read, text, complaint):
    assert read.error(text).startswith(complaint)
