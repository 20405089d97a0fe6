"""A pandas Series or DataFrame is read by its labels."""

import subprocess
import sys

import pytest
from pandas import DataFrame, MultiIndex, Series

import ilpc
from support.brute import error_of

NAMES = 'set S = {"a", "b"}; '
BY_NAME = '{"a": 3, "b": 8}'
PAIRS = '{("a", 1): 1, ("a", 2): 2, ("b", 1): 3, ("b", 2): 4}'
SHUFFLED = DataFrame([[4, 3], [2, 1]], index=["b", "a"], columns=[2, 1])
LONG = DataFrame({"item": ["b", "a"], "w": [8, 3]})


@pytest.mark.parametrize(
    ("spec", "value", "expected"),
    [
        (NAMES + "param w[S]", Series({"b": 8, "a": 3}), BY_NAME),
        (NAMES + "param w[S]", LONG, BY_NAME),
        (NAMES + "param w[S]", LONG.sort_values("w"), BY_NAME),
        (NAMES + "param w[S]", LONG.set_index("item").assign(other=0.5), BY_NAME),
        ("param w[1..3]", Series([7, 5, 6], index=[3, 1, 2]), "[5, 6, 7]"),
        ("param w[1..2]", Series([True, False], index=range(2, 0, -1)), "[0, 1]"),
        ("param n; param w[0..n-1]", Series([5, 6]), "[5, 6]"),
        ("set S = {1, 0}; param w[S]", Series([5, 6]), "{1: 6, 0: 5}"),
        ("set S; param w[S]", Series([5, 2**70]), f"{{0: 5, 1: {2**70}}}"),
        (NAMES + "param w[S, 1..2]", SHUFFLED, PAIRS),
        (NAMES + "param w[S, 1..2]", SHUFFLED.stack(), PAIRS),
        (NAMES + "param w[S, 1..2]", SHUFFLED.stack().to_frame("kg"), PAIRS),
        (NAMES + "param w[S, 1..2]", dict(SHUFFLED.iterrows()), PAIRS),
        ("param w[1..1, 0..1]", [Series([6, 5], index=[1, 0])], "[[5, 6]]"),
        (
            "param w[1..1, 1..2, 0..0]",
            DataFrame([[6, 5]], [1], MultiIndex.from_tuples([(2, 0), (1, 0)])),
            "[[[5], [6]]]",
        ),
        (
            "set A; set R of (A, A); param w[R]",
            DataFrame([[None, 5], [6, None]], [1, 2], [1, 2]),
            "{(1, 2): 5, (2, 1): 6}",
        ),
        (
            "set R; param w[R]",
            LONG.assign(to=1).set_index(["item", "to"]),
            '{("b", 1): 8, ("a", 1): 3}',
        ),
        ("set w", LONG["item"], '{"b", "a"}'),
        ("set w", SHUFFLED.index, '{"b", "a"}'),
        ("set w", LONG, '{("b", 8), ("a", 3)}'),
    ],
)
def test_values_are_matched_by_their_labels(spec, value, expected):
    model = ilpc.compile_string(spec, {"w": value})
    assert (model.parameters["w"], model.warnings) == (expected, [])


@pytest.mark.parametrize(
    ("spec", "value", "expected"),
    [
        ("param w[1..2]", Series([5, 6]), "[5, 6]"),
        ("param n; param w[1..n]", Series([5, 6]), "[5, 6]"),
        (NAMES + "param w[S]", Series([3, 8]), BY_NAME),
        (NAMES + "param w[S, 1..2]", DataFrame([[3, 4], [1, 2]], index=["b", "a"]), PAIRS),
        ("param w[1..2, 1..2]", DataFrame([[1, 2], [3, 4]]), "[[1, 2], [3, 4]]"),
    ],
)
def test_a_default_index_that_is_not_the_declared_one_brings_a_warning(spec, value, expected):
    model = ilpc.compile_string(spec, {"w": value})
    (doubt,) = model.warnings
    assert model.parameters["w"] == expected and "`w` is read by position" in doubt.message


@pytest.mark.parametrize(
    ("spec", "value", "complaint"),
    [
        ("param w[1..3]", Series([6, 7, 5]).sort_values(), "0 is not a key of `w`"),
        (NAMES + "param w[S]", Series({"a": 1, "c": 2}), '"c" is not a key of `w`'),
        (NAMES + "param w[S]", Series([1, 2, 3], ["a", "b", "a"]), 'given twice for "a"'),
        (NAMES + "param w[S]", Series({"a": 1, "b": None}), 'no value for "b"'),
        (NAMES + "param w[S]", Series({"a": 1, "b": 0.1}), "a float is not exact"),
        (NAMES + "param w[S]", Series({"a": 1, "b": 2.0**60}), "a float is not exact"),
        (NAMES + "param w[S]", SHUFFLED, "`w` has 1 key, and the index and the columns"),
        ("set S; param w[S]", LONG.assign(item=[1, 2]), "index or columns"),
        ("set S; param w[S]", LONG.rename(columns={"w": "kg"}), "`w` has 1 key"),
        ("set w", SHUFFLED, "its index would be lost"),
        ("param w[1..1]", type("Table", (list,), {"columns": ()})([1]), "labels of a Table"),
    ],
)
def test_a_frame_that_does_not_fit_is_an_error(spec, value, complaint):
    assert complaint in error_of(spec, {"w": value})


def test_the_parameters_may_be_a_dataframe_and_a_solution_a_series():
    spec = NAMES + "param w[S]; var x[S] in 0..9; x[i] = w[i] for i in S"
    model = ilpc.compile_string(spec, LONG.set_index("item"))
    solution = Series({"x[b]": 8, "x[a]": 3})
    assert model.project(Series(model.extend(solution))) == {"x[a]": 3, "x[b]": 8}
    assert model.check_solution(Series({"x(b)": 8, "x(a)": 3})).values == {"x[a]": 3, "x[b]": 8}


def test_pandas_is_not_imported():
    program = "import ilpc, sys; ilpc.compile_string('param w[1..1]', {'w': [1]})"
    subprocess.run(
        [sys.executable, "-P", "-c", f"{program}; assert 'pandas' not in sys.modules"], check=True
    )
