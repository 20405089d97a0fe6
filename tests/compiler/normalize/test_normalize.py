"""A product of a few terms is multiplied out without SymPy, to the same terms."""

from hypothesis import given
from hypothesis import strategies as st

from ilpc.compiler.linearize import normalize

ATOMS = 3
SHAPES = st.recursive(
    st.integers(0, ATOMS - 1) | st.tuples(st.just("#"), st.integers(0, 1)),
    lambda part: st.one_of(
        st.tuples(st.sampled_from("+*"), part, part),
        st.tuples(st.just("-"), part),
        st.tuples(st.just("^"), part, st.integers(0, 2)),
    ),
    max_leaves=7,
)


@given(SHAPES)
def test_both_ways_give_the_same_terms(shape):
    directly = {key: a for key, a in normalize._distributed(shape, ATOMS).items() if a}
    assert directly == normalize._by_sympy(shape, ATOMS)
