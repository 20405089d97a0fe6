"""The strong rules take work in proportion to their output. Lines of Python are counted."""

import sys
import tracemalloc

import pytest

import ilpc
from ilpc.compiler.bounds import probing
from ilpc.compiler.linearize import builder
from ilpc.compiler.linearize.rules import values

X = "var x[1..n+1] in 0..9; "
B = "var b[1..n+1] binary; "
Y = "var y in 1..n; "
T = "let T[i in 1..n] = (i*i) mod 97; "
S = "set S = {3*i for i in 1..n}; "
EACH = " for i in 1..n"
# The family gives many constraints `!=` at little cost, which no line must read through.
PAIRS = (
    "let T[i in 0..1, j in 0..2] = i*j + i; var x[0..n] in 0..1; var y[0..8*n] in 0..2; "
    "y[i-1] != y[i] for i in 1..8*n"
)

# Each has a size, a text, and a part that is written out after that for each i.
SHAPES = {
    "element": (70, X + Y + "x[y] = 4", ""),
    "not in a set": (70, S + "var z in 0..3*n; z not in S", ""),
    "declared in a set": (70, S + "var z in S", ""),
    "star": (100, "var x[1..n] in 0..3; var h in 0..3; h != x[i]" + EACH, ""),
    "lines of pairs": (30, PAIRS, "; x[{i}] != y[{i}]; T[x[{i}], y[{i}]] <= 2"),
    "element beside a table": (70, X + Y + T + "x[y] <= T[y]", ""),
    "table over a set": (70, S + "let T[i in S] = i mod 11; var z in S; minimize T[z]", ""),
    "set of pairs": (50, "set A = {(i, n + 1 - i)" + EACH + "}; var u, v in 1..n; (u, v) in A", ""),
    "one set for many": (70, X + S + "x[i] not in S" + EACH, ""),
    "star with a wide centre": (40, X + Y + "y != x[i] + i" + EACH, ""),
    "each value compared": (150, B + Y + "b[i] <-> y = i" + EACH, ""),
    "each value a threshold": (300, Y + T + f"T[y] <= 90; maximize sum((y >= i){EACH})", ""),
    "guarded != with a wide side": (
        40, B + X + Y + f"y != x[i] + i{EACH}; b[i] -> x[i] != y{EACH}", ""
    ),
    "one look-up for many": (200, Y + T + "var w[1..n] in 0..99; w[i] >= T[y]" + EACH, ""),
    "one element for many": (150, X + Y + "x[i] <= x[y]" + EACH, ""),
    "element beside a long sum": (150, X + Y + T + "var u in 1..n; x[y] <= T[u]", ""),
    "distances to a wide variable": (
        150, Y + T + f"T[y] <= 90; minimize sum(abs(y - i){EACH})", ""
    ),
    "= with a wide side": (
        400, Y + T + f"T[y] <= 90; var x[1..n] in 0..2; x[i] != 1{EACH}; y = x[i] + i{EACH}", ""
    ),
    "a growing set for each": (
        600, B + Y + T + "T[y] <= 90; b[i] <-> y in {1..i, n}" + EACH, ""
    ),
    "one membership for many": (150, B + S + "var z in 0..3*n; b[i] -> z in S" + EACH, ""),
    "chain of look-ups": (
        20, "let T[i in 0..2] = 2 - i*i div 2; var x[0..n] in 0..2; x[i] = T[x[i-1]]" + EACH, ""
    ),
    "products of exclusive binaries": (
        70, B + X + f"sum(b[i]{EACH}) = 1; sum(b[i]*x[i]{EACH}) = 4", ""
    ),
    "a selector in many rows": (
        110, B + X + f"var s binary; b[i] + s <= 1{EACH}; b[i]*x[i] + s*x[i+1] <= 4{EACH}", ""
    ),
    "divisors in a long or": (10, X + "var s binary; s", " or (x[{i}] != 0 and 9 div x[{i}] = 3)"),
}  # fmt: skip


def spec_of(name, size):
    _, head, part = SHAPES[name]
    return f"param n = {size}; {head}" + "".join(part.format(i=i) for i in range(1, size + 1))


def written(text):
    return ilpc.compile_string(text, formulation="strong").linear.render("lp")


def lines_run(text):
    count = 0

    def trace(frame, event, argument):
        nonlocal count
        count += 1
        return trace

    before = sys.gettrace()
    sys.settrace(trace)
    try:
        written(text)
    finally:
        sys.settrace(before)
    return count


@pytest.mark.sweep(0, 1, 2, 3, 4)
@pytest.mark.parametrize("name", SHAPES)
def test_three_times_the_size_takes_three_times_the_work(name, monkeypatch):
    # Small models get these for free, which would hide the growth at the sizes of a test.
    monkeypatch.setattr(values, "_TERMS_FOR_FREE", 0)
    monkeypatch.setattr(probing, "_TERMS_FOR_ALL_PROBES", 0)
    monkeypatch.setattr(builder, "_MOST_RERUNS", 4)
    size = SHAPES[name][0]
    written(spec_of(name, 3))  # Loads what is loaded on first use.
    assert lines_run(spec_of(name, 3 * size)) < 3.1 * lines_run(spec_of(name, size))


@pytest.mark.parametrize("name", ["element", "not in a set"])
def test_three_times_the_size_takes_about_three_times_the_memory(name):
    def peak(size):
        tracemalloc.start()
        try:
            written(spec_of(name, size))
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    written(spec_of(name, 3))
    assert peak(300) < 4 * peak(100)
