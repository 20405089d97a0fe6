"""A `.dzn` file is read together with the spec, and means what it means to MiniZinc."""

import pytest

import ilpc

ORDER = "set S; param w[S, 1..2]", "w[1, 1]"
MATRIX = "w = [| 10, 11 | 20, 21 | 30, 31 |];"
SHOP = "param nj; param nm; set jobs = 1..nj; set machines = 1..nm; param w[jobs, machines]"


@pytest.fixture
def value_of(compiled):
    """The value of an expression over the data, and the warnings."""

    def value(declarations, expression, *texts, parameters=None):
        files = {f"d{k}.{'json' if t[0] == '{' else 'dzn'}": t for k, t in enumerate(texts)}
        spec = f"{declarations}; var x in {expression}..{expression}"
        model = compiled(spec, files, parameters)
        return model.linear.variables[0].lower, [each.message for each in model.warnings]

    return value


@pytest.mark.parametrize(
    ("declarations", "expression", "texts", "expected"),
    [
        (*ORDER, ["S = 3..3 union 1..2;" + MATRIX], 10),
        (*ORDER, ["S = {3, 1, 2};", MATRIX], 10),
        (*ORDER, [MATRIX, "S = {3, 1, 2};"], 10),
        ("set S", "first(S)", ["S = {7, 2};"], 2),
        ("set S; param w[S]", "w[3]", ["S = [3, 1, 2]; w = [30, 10, 20];"], 30),
        ("set S; param w[S]", "w[5]", ["w = [50, 10, 20]; S = [5, 1, 2];"], 50),
        ("set S; param k", "k", ["S = [5, 1, 2]; k = S[1];"], 5),
        ("set A[1..1]", "first(A[1])", ["A = [{7, 2}];"], 2),
        ("param n = 4; set S", "size(S)", ["S={n,4,7};"], 2),
        ("set S; param n", "size(S)", ["S={n,4,7};", '{"n": 4}'], 2),
        ("param none = -1; param w[1..2]", "w[2]", ["w = [4, none];"], -1),
        ("gadget f(k) = 2*k; param k; let c = f(3); param m", "m", ["m = c; k = m;"], 6),
        ("param t[0..1] = [5, 6]; param m", "m", ["m = t[1] + length(t);"], 8),
        ("set D; set W", "size(W)", ["D = {mon, tue, wed}; W = mon..tue;"], 2),
        ("set D; set W", "size(W)", ["D = 1..3; W = D;"], 3),
        ("set D = {3, 1}; set W", "first(W)", ["W = D;"], 1),
        ("set D; set W", 'position("a", W)', ["W = {a, c};", "D = {c, b, a};"], 2),
        ('set D = {"c", "a"}; set W', 'position("a", W)', ["W = {a, c};"], 2),
        ("set D; set W of (D)", 'position("a", W)', ["W = {a, c}; D = {c, a};"], 2),
        ("set D; param w[1..2]", "w[1]", ["D = {b, a}; w = [a: 1, b: 2];"], 2),
        ("set D; param w[D]", 'w["w"]', ["D = {x, w, D}; w = [1, 2, 3];"], 2),
        (SHOP, "w[2, 1]", ["nj = 2; nm = 3; w = array2d(jobs, machines, [1, 2, 3, 4, 5, 6]);"], 4),
        (SHOP, "w[2, 1]", ["w = array2d(jobs, machines, [1, 2, 3, 4]);", "nj = 4; nm = 1;"], 2),
        (SHOP, "nj", ["nm = 2; w = array2d(1..nj, machines, [1, 2, 3, 4, 5, 6]);"], 3),
        ("param n; param w[0..n-1]", "w[0] + n", ["w = array1d(0..n-1, [7, 8]);"], 9),
        ("param n; param w[1..n]; set S", "size(S)", ["S = 0..n; w = [7, 8];"], 3),
        (
            "set S; param w[S]; param v[S]",
            'v["b"]',
            ['{"w": {"b": 0, "a": 0}}', "v = array1d(S, [7, 8]);"],
            7,
        ),
        ("param w[1..2, 1..0]", "1", ["w = array2d(1..2, 1..0, []);"], 1),
        ("param w[i in 1..3 where i != 2]", "w[3]", ["w = [1: 5, 3: 6];"], 6),
    ],
)
def test_clear_data_are_read_without_a_warning(value_of, declarations, expression, texts, expected):
    assert value_of(declarations, expression, *texts) == (expected, [])


@pytest.mark.parametrize(
    ("declarations", "expression", "texts", "expected", "doubt"),
    [
        (
            *ORDER,
            ["S = {3, 1, 2}; w = array2d(S, Cols, [10, 11, 20, 21, 30, 31]);"],
            10,
            "`Cols` has no value, and is taken as 1..2",
        ),
        (
            "param w[0..1, 1..3]",
            "w[1, 1]",
            ["w = array2d(A, B, [1, 2, 3, 4, 5, 6]);"],
            4,
            "`A` has no value, and is taken as 0..1",
        ),
        (*ORDER, ['{"S": [3, 1, 2]}', MATRIX], 10, "these values go to 1..3 in that order"),
        ("set J = {2, 1}; param w[J]", "w[1]", ["w = [5, 1];"], 5, "go to 1..2 in that order"),
        (
            "set J; param v[J]; param w[J]",
            "w[1]",
            ['{"v": {"2": 0, "1": 0}}', "w = [5, 1];"],
            5,
            "1..2",
        ),
        ("set S = {5, 3}; param w[S]", "w[3]", ["w = array1d(S, [7, 1]);"], 7, "go to {3, 5}"),
        ("param w[0..1]", "w[0]", ["w = [5, 1];"], 5, "from 1, and here they go to 0..1"),
        ("set S; param w[S]", "w[3]", ["S = {3, 5}; w = [5, 1];"], 5, "here they go to {3, 5}"),
    ],
)
def test_doubtful_data_are_read_with_a_warning(
    value_of, declarations, expression, texts, expected, doubt
):
    value, warnings = value_of(declarations, expression, *texts)
    assert value == expected and doubt in warnings[0]


@pytest.mark.parametrize(
    ("declarations", "text", "complaint"),
    [
        (
            "param w[1..3]",
            "w=array1d(0..n,[1,2,3]);",
            "1:11: error: these indices are 0..2, and `w` is declared over 1..3",
        ),
        ("set w[1..2]", "w=array1d(0..1,[{1},2..4]);", "1:11: error: these indices are 0..1"),
        ("param w[0..1]", "w=array1d(1..2,[1,2]);", "1:11: error: these indices are 1..2"),
        ("param w[1..2]", "w=array1d(k..3,[1,2]);", "1:11: error: these indices are 2..3"),
        (
            "param n; param w[1..n]",
            "w=array1d(0..n,[1,2,3]);",
            "1:11: error: these indices are 0..2",
        ),
        (
            "param w[1..2, 1..2]",
            "w=array2d(A,0..1,[1,2,3,4]);",
            "1:13: error: these indices are 0..1",
        ),
        ("param n; set A = 0..n-1; param w[1..n]", "w=array1d(A,[1,2]);", "1:11: error: these"),
        ("set w[1..2]", "w=[0: {1}, {2}];", "1:4: error: 0 is not a key of `w`"),
        (SHOP, "nj=2;nm=1;w=array2d(machines,jobs,[1,2]);", "1:30: error: these indices are 1..2"),
        (
            "param w[1..2, 1..3]",
            "w=array2d(A,A,[1,2,3,4,5,6]);",
            "1:3: error: the index sets need 2 × 2",
        ),
        (
            "set S; param w[S]",
            "S={5,3};w=[1,2];",
            "1:11: error: the order of these values is in doubt",
        ),
        (
            "set S = {5, 3}; param w[S]",
            "w=[1,2];",
            "1:3: error: the order of these values is in doubt",
        ),
        ("set S; param w[S]", "S=[2,1];w=array1d(S,[1,2]);", "1:3: error: expected a range"),
        ("set S; param n", "S=1..n;", "1:6: error: this needs `n`, which has no value"),
        ("set S; let n = size(S)", "S=1..n;", "1:3: error: the value of `S` depends on itself"),
        ("set S; param c = 3", "S={a,1,c};", "1:4: error: this set has the name `a` beside"),
    ],
)
def test_data_that_do_not_fit_the_spec_get_a_located_error(compiled, declarations, text, complaint):
    with pytest.raises(ilpc.IlpcError) as failure:
        compiled(declarations, {"d.dzn": text})
    assert f"d.dzn:{complaint}" in str(failure.value)


@pytest.mark.parametrize(
    ("declarations", "expression", "text"),
    [
        ("set S", 'position("b", S)', "S = {a, b, c};"),
        ("set S; param w[S]", 'w["b"]', "w = [a: 1, b: 2];"),
        (
            'set S = {"a", "b"}; param w[S, S]',
            'w["a", "b"]',
            "w = [| a: b: | a: 1, 2 | b: 3, 4 |];",
        ),
        ("set S; param w[1..2] in S", 'position("b", S)', "w = array1d(1..2, [a, b]);"),
        ("set E", 'position(("b", 7), E)', "E = {(a, 1), (b, b)};"),
    ],
)
def test_a_member_that_is_spelt_like_a_constant_stays_text(
    value_of, declarations, expression, text
):
    value, warnings = value_of(f"param b = 7; {declarations}", expression, text)
    assert value == 2
    assert warnings == ["`b` is read as text like the names beside it, not as its number"]


TWO_ORDERS = "A = {a, b, c}; B = {c, b, a};"


@pytest.mark.parametrize("text", ["w = [b: 2, a: 1, c: 3];", '{"w": {"b": 2, "a": 1, "c": 3}}'])
def test_two_orders_of_the_same_names_are_read_if_values_have_labels(value_of, text):
    value, warnings = value_of("set A; set B; param w[B]", 'w["a"]', TWO_ORDERS, text)
    assert value == 1
    assert [each.split(", so ")[1] for each in warnings] == [
        "`A` is left as it is written",
        "`B` is left as it is written",
    ]


@pytest.mark.parametrize(
    "value", ["[1, 2, 3]", "array1d(B, [1, 2, 3])", "[a: 1, 2, 3]", "reverse([b: 2, a: 1, c: 3])"]
)
def test_two_orders_of_the_same_names_are_refused_if_values_go_by_position(compiled, value):
    with pytest.raises(ilpc.IlpcError, match=r"different orders|have no index"):
        compiled("set A; set B; param w[B]", {"d.dzn": f"{TWO_ORDERS}\nw = {value};"})


def test_two_orders_of_the_same_names_are_refused_if_the_spec_calls_position(compiled):
    with pytest.raises(ilpc.IlpcError, match="1:5: error: `A` and `B` give these names different"):
        compiled('set A; set B; var x in 0..position("a", B)', {"d.dzn": TWO_ORDERS})


def test_a_name_in_the_file_has_its_overriding_value(value_of):
    found = value_of("param n; set S", "size(S)", "n = 2; S = 1..n;", parameters={"n": "2 + 3"})
    assert found == (5, [])


def test_name_equals_file_keeps_the_other_assignments_from_the_spec(compiled):
    model = compiled("param n = 9; param k = 2; set S", {"S=d.dzn": "n = 3; S = k..n;"})
    assert model.parameters == {"n": "9", "k": "2", "S": "{2, 3}"}


def test_a_default_that_the_data_use_is_not_left_as_a_symbol(cli, saved):
    saved("param n = 4; param k = 1; param m; var x in 0..n + k; x <= m")
    saved("m = n;", "d.dzn")
    printed = cli("compile", "spec", "--symbolic", "--data", "d.dzn").stdout
    assert "param k" in printed and "param n" not in printed


def test_each_of_two_specs_reads_the_file_by_its_own_declarations(cli, saved):
    saved("set J = {2, 1}; param w[J]; var x in 0..9; x <= w[1]")
    saved("param n = 2; param w[1..n]; var x in 0..9; x <= 5", "other.ilpspec")
    saved("w = [5, n];", "d.dzn")
    assert "result: proved" in cli("check", "spec", "--against", "other", "--data", "d.dzn").stdout


@pytest.mark.parametrize(
    ("declarations", "others"),
    [("set S; param w[S] = [30, 10, 20]", []), ("set S; param w[S]", ['{"w": [30, 10, 20]}'])],
    ids=["in the spec", "in JSON"],
)
def test_a_plain_list_over_a_set_that_a_dzn_file_sorted_brings_a_warning(
    value_of, declarations, others
):
    value, (said,) = value_of(declarations, "w[1]", "S = {3, 1, 2};", *others)
    assert value == 30 and "in MiniZinc's order of `S`" in said
    assert value_of(declarations, "w[1]", "S = {1, 2, 3};", *others) == (30, [])
