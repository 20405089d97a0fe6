"""SymPy multiplies out products, and the cache of its results never changes a row."""

import math
import os

import pytest
from hypothesis import given
from hypothesis import strategies as st

import ilpc
from ilpc.compiler.normalize import shapes
from ilpc.dsl.base.cache_folder import read_cached
from support import run_process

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


def value_at(shape, point):
    match shape:
        case int():
            return point[shape]
        case ("#", number):
            return number
        case ("-", operand):
            return -value_at(operand, point)
        case ("^", base, degree):
            return value_at(base, point) ** degree
    return {"+": sum, "*": math.prod}[shape[0]](value_at(part, point) for part in shape[1:])


@pytest.fixture
def restart(tmp_path, monkeypatch):
    """Uses an empty cache folder. Calling it forgets all that a new process would not know."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))

    def forget():
        shapes.expand.cache_clear()
        shapes._saved.cache_clear()
        shapes._unsaved.clear()

    forget()
    yield forget
    forget()


@given(SHAPES, st.lists(st.integers(-99, 99), min_size=ATOMS, max_size=ATOMS))
def test_an_expansion_has_the_value_of_its_shape_fresh_or_from_the_cache(restart, shape, point):
    terms = shapes.expand(shape, ATOMS)
    assert all(scale for scale, _ in terms)
    total = sum(scale * math.prod(point[at] ** k for at, k in powers) for scale, powers in terms)
    assert total == value_at(shape, point)
    shapes.save_expansions()
    restart()
    assert shapes.expand(shape, ATOMS) == terms


def test_sympy_is_loaded_only_while_the_cache_lacks_a_shape(tmp_path):
    environment = os.environ | {"XDG_CACHE_HOME": str(tmp_path), "PYTHONPROFILEIMPORTTIME": "1"}

    def run():
        result = run_process("compile", "bin_packing", "--aggregate", env=environment)
        return result.stdout, " sympy" in result.stderr

    rows, loads_sympy = run()
    assert loads_sympy and "knapsack" in rows
    assert run() == (rows, False)
    file = tmp_path / "ilpc" / shapes._FILE
    file.write_bytes(file.read_bytes().replace(b"[-1,", b"[-2,"))
    assert run() == (rows, True)


def test_an_exponent_from_a_parameter_is_cached_too(restart):
    ilpc.compile_string("var x, y in 0..2; (x + y)^i <= 9 for i in 2..3")
    assert read_cached(shapes._FILE).count(b"\n") == 2


def test_a_full_cache_drops_its_oldest_shapes(restart, monkeypatch):
    monkeypatch.setattr(shapes, "_MOST_BYTES_SAVED", 200)
    for degree in range(2, 30):
        shapes.expand(("^", 0, degree), 1)
        shapes.save_expansions()
    assert len(read_cached(shapes._FILE)) <= 200
    assert (
        repr(("^", 0, 29)) in shapes._read_file() and repr(("^", 0, 2)) not in shapes._read_file()
    )


def test_a_huge_exponent_is_compiled_and_not_cached(restart):
    assert ilpc.compile_string(f"var s binary; s^1{'0' * 5000} = 1").count() == 1
    assert read_cached(shapes._FILE) is None


@pytest.mark.parametrize("product", ["(a + b + c)^30", "(((a^0 + a^0)^9)^9)^9"])
def test_a_costly_product_in_a_branch_that_is_not_taken_is_not_expanded(restart, product):
    text = f"param on = 0; var a, b, c in 0..1; a <= (if on = 1 then {product} else b)"
    assert ilpc.compile_string(text).count() == 6
    assert shapes.expand.cache_info().misses == 0
