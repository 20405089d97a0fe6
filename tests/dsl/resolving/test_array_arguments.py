"""An array that is passed to a gadget with a `for` has a range, like a declared one."""

from itertools import product

import pytest

import ilpc
from support.brute import assert_one_to_one, error_of

HEAD = """
gadget at(v, t[a..b]) = t[v]
gadget through(v, t[a..b]) = at(v, t)
gadget rising(x[a..b]) {
  x[k] < x[k+1] for k in a..b
}
gadget holds(f[a..b]) {
  f[b + 1]
}
gadget bounded(t[a..b]) {
  var own in 0..t[a - 1]
}
var v in 0..5; var y[1..2, 1..2] in 0..5
"""


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("at(v, i*i for i in 1..3) >= 16", "this index ranges over 0..5, but `t` has only 1..3"),
        ("at(4, i*i for i in 1..3) >= v", "this index is 4, but `t` has only 1..3"),
        ("through(0, i*i for i in 1..3) >= v", "this index is 0"),
        ("at(4, v for i in 1..3) >= 1", "this index is 4"),
        ("at(3/2, v*i for i in 1..3) >= 1", "an index must be whole"),
        ("at(v/2, i for i in 0..3) >= 1", "an index must be whole"),
        ("at(2, y[1, j] for j in 1..1) >= 1", "this index is 2"),
        ("rising(y[i, j] for i in 1..2, j in 1..2)", "this index is 5, but `x` has only 1..4"),
        ("holds(v > i for i in 1..2)", "this index is 3"),
        ("bounded(i for i in 1..2)", "this index is 0"),
        ("let c = at(9, i for i in 1..2)", "this index is 9"),
        ("v >= 0 for j in 1..at(9, i for i in 1..2)", "this index is 9"),
        ("minimize sum(v*at(j, i for i in 1..2) for j in 1..3)", "this index is 3"),
        ("claim v <= at(9, i for i in 1..2)", "this index is 9"),
    ],
)
def test_an_index_past_the_end_is_a_located_error(line, message, saved):
    complaint = error_of(HEAD + line)
    assert message in complaint and "note: in the gadget called here" in complaint
    with pytest.raises(ilpc.IlpcError, match="index"):
        ilpc.symbolic(saved(HEAD + line))


@pytest.mark.parametrize(
    "body",
    [
        "x[k] < x[k+1] for k in a..b-1",
        "x[k] < x[k+1] for k in a..b where k < b",
        "k < b -> x[k] < x[k+1] for k in a..b",
        "k = b or x[k] < x[k+1] for k in a..b",
        "not (k < b and x[k] >= x[k+1]) for k in a..b",
        "x[k] < (if k < b then x[k+1] else 9) for k in a..b",
        "x[k] < (if k = b then 9 else x[k+1]) for k in a..b",
    ],
)
def test_a_constant_condition_guards_an_index_past_the_end(body):
    text = f"gadget rising(x[a..b]) {{\n{body}\n}}\nvar y[1..3] in 0..3; rising(y[i] for i in 1..3)"
    assert_one_to_one(text, [y for y in product(range(4), repeat=3) if y[0] < y[1] < y[2]])


def test_an_index_that_stays_inside_may_be_a_variable():
    text = "gadget at(v, t[a..b]) = t[v]; var v in -1..1; at(v*v + 2, i*i for i in 2..3) >= 9"
    assert_one_to_one(text, [(-1,), (1,)])
