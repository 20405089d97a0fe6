"""Reading DIMACS, and the well-structuring lemma."""

from itertools import product

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import ilpc
from ilpc.dsl.base.source import Source
from ilpc.reductions.sources.dimacs import Formula, read_dimacs
from ilpc.reductions.sources.sat import satisfy
from ilpc.reductions.sources.well_structured import well_structure
from support import public_file


def read(text):
    return read_dimacs(Source.from_text(text), ilpc.Limits())


def models(formula):
    every = product((False, True), repeat=formula.variables)
    return [values for values in every if not formula.unsatisfied(dict(enumerate(values, 1)))]


@pytest.mark.parametrize(("name", "count"), [("percent", 3), ("multiline", 4), ("unused", 12)])
def test_awkward_public_dimacs_files_are_read(name, count):
    assert len(models(read(public_file(f"cases/{name}.cnf").read_text()))) == count


def test_common_variations_of_dimacs_are_read():
    formula = read("c one\n  p  cnf 3 3 \r\n1\t-2\nc 3 0\n\n0 +3 0 c why\n-1 0\n%\n0\n")
    assert (formula.clauses, formula.warnings) == (((1, -2), (3,), (-1,)), ())


@pytest.mark.parametrize(
    "text", ["p cnf 1 1\n1", "p cnf 1 2\n1 0", "p cnf 1 1\n1 0\n0", "p cnf 1 1\n1 0\n%\n-1 0"]
)
def test_a_file_that_may_be_cut_short_brings_a_warning(text):
    assert (read(text).clauses, len(read(text).warnings)) == (((1,),), 1)


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("1 2 0", "1:1"),
        ("", "1:1"),
        ("p cnf 1 1\n1 x 0", "2:3"),
        ("p cnf 1 1\n 2 0", "2:2"),
        ("p wcnf 1 1", "1:1"),
        ("p cnf 99999999999 0", "1:1"),
    ],
)
def test_bad_files_are_located(text, place):
    with pytest.raises(ilpc.IlpcError, match=f"<string>:{place}: error"):
        read(text)


LITERALS = st.sampled_from([1, -1, 2, -2, 3, -3, 4, -4, 5, -5])


@given(st.lists(st.lists(LITERALS, max_size=6).map(tuple), max_size=6).map(tuple))
def test_well_structuring_keeps_satisfiability_and_maps_back(clauses):
    formula = Formula(6, clauses)
    structured = well_structure(formula)
    assume(len(structured.occurrences) <= 8)
    ours = structured.formula()
    assert ours.variables.bit_count() == 1
    assert all(1 <= len(clause) <= 3 for clause in ours.clauses)
    found = models(ours)
    assert bool(found) == bool(models(formula))
    assert not any(formula.unsatisfied(structured.decode(values)) for values in found)


def test_a_long_clause_is_split():
    units = tuple((-v,) for v in range(1, 6))
    for extra, satisfiable in [((-6,), False), ((-6, 7), True)]:
        structured = well_structure(Formula(7, ((1, 2, 3, 4, 5, 6), *units, extra, (-7, 6))))
        assert max(map(len, structured.formula().clauses)) == 3
        assert (satisfy(structured.formula()) is not None) == satisfiable


def test_a_well_structured_formula_is_kept():
    occurrences = ((1, 3, 4), (0, 1, 5), (0, 5, 2), (1, 2, 2))
    clauses = ((2, 3), (1, 2, 4), (-3, 4, -4), (1,), (-1,), (-2, 3))
    assert well_structure(Formula(4, clauses)).occurrences == occurrences
