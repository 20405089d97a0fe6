"""The equations on the uses of bins, against trying every choice of bins."""

from itertools import combinations_with_replacement

from hypothesis import given, settings
from hypothesis import strategies as st

import ilpc
from ilpc.engine.search import Search
from ilpc.engine.terms import GroundTerm
from ilpc.reductions.family import Family
from ilpc.reductions.packing import uses_of_all_full_bins


@settings(max_examples=settings().max_examples // 2)
@given(st.randoms(use_true_random=True))
def test_the_solutions_of_the_equations_are_exactly_the_packings(draw):
    base, count, bins = draw.choice([2, 3, 7, 10]), draw.randint(2, 4), draw.randint(1, 4)

    def number():
        return sum(draw.randint(-2, 2) * base ** draw.choice([0, 1, 13, 14, 30]) for _ in range(2))

    marks = (
        [draw.choice([base**k, base ** (k + 20), number()]) for k in range(count)]
        if draw.randrange(2)
        else [base**k for k in range(count)]
    )
    gains = [[number(), number()] for _ in range(count)]
    kinds = [(i, s, marks[i], gains[i][s]) for i in range(count) for s in (0, 1)]
    chosen = draw.choices(kinds, k=bins)
    totals = [
        sum(kind[place] for kind in chosen) + draw.choice([0, 0, 0, 0, 1]) for place in (2, 3)
    ]
    text = """
        param base; param n; param M[0..n-1]; param G[0..n-1]; param bins; let hint = base^2
        var pick[0..n-1] binary; var mark, gain integer
        sum(pick[k] for k in 0..n-1) = 1
        mark = sum(M[k]*pick[k] for k in 0..n-1); gain = sum(G[k]*pick[k] for k in 0..n-1)
        pack bins { guess pick }
    """
    values = {"base": base, "bins": bins, "M": [k[2] for k in kinds], "G": [k[3] for k in kinds]}
    family = Family(ilpc.compile_string(text, values)._pipeline)
    # As totals of the block, they would leave some others fractions.
    for place, total in zip((len(kinds), len(kinds) + 1), totals, strict=True):
        family.totals.linear_totals[place] = GroundTerm(total)
    uses = uses_of_all_full_bins(family)
    found = sorted(
        sorted(
            kind[: len(kinds)].index(1)
            for kind, times in zip(uses.kinds, uses.times(point), strict=True)
            for _ in range(times)
        )
        for point in Search(uses.problem()).solutions()
    )
    expected = [
        list(places)
        for places in combinations_with_replacement(range(len(kinds)), bins)
        if [sum(kinds[at][part] for at in places) for part in (2, 3)] == totals
    ]
    assert found == expected
