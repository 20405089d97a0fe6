from decimal import Decimal
from fractions import Fraction
from itertools import count

import pytest

from ilpc.dsl.base.errors import IlpcError
from ilpc.dsl.base.limits import Limits


@pytest.mark.parametrize(
    ("name", "value", "expected"),
    [
        ("supply", (True, "0.5", Decimal("2.50")), [1, Fraction(1, 2), Fraction(5, 2)]),
        ("supply", range(3), [0, 1, 2]),
        ("supply", {"a": 1, 2: None}, {"a": 1, 2: None}),
        ("cost", {("a", 1): 2}, {("a", 1): 2}),
        ("cost", {"a": {"b": 2}}, {"a": {"b": 2}}),
        ("Plants", range(1, 10**12), range(1, 10**12)),
        ("Plants", range(5, 0, -2), [5, 3, 1]),
        ("Plants", {"b", "a", 10, 9}, ("set", 9, 10, '"a"', '"b"')),
        ("Plants", {"b": 0, "a": 0}.keys(), ['"b"', '"a"']),
        ("Routes", frozenset({(2, "a"), (1, "b")}), ("set", (1, '"b"'), (2, '"a"'))),
        ("Routes", [("e\u0301", 1)], [['"é"', 1]]),
        ("home", "New York", '"New York"'),
        ("home", "007", '"007"'),
        ("home", "12", 12),
    ],
)
def test_python_values_become_the_expected_nodes(read, name, value, expected):
    assert read.python(**{name: value}) == {name: expected}


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ({"a": 0.5}, "a float is not exact"),
        ({0.5: 1}, "a key of `supply` is an int, a str or a tuple"),
        ({1, 2}, "a set has no order"),
        (["Leeds"], "declare it `in` a set"),
        (range(10**30), "loop steps"),
        (count(), "loop steps"),
    ],
)
def test_an_unusable_python_value_is_an_error(read, value, message):
    with pytest.raises(IlpcError, match=message):
        read.python(Limits(steps=100), supply=value)


def test_a_dict_that_holds_itself_hits_the_nesting_limit(read):
    table = {}
    table["a"] = table
    with pytest.raises(IlpcError, match="levels of nesting"):
        read.python(cost=table)
