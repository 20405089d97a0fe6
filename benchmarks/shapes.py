"""Specs that grow in one direction each, for every rule of the strong formulation."""

from collections.abc import Callable
from math import isqrt
from typing import NamedTuple


class Shape(NamedTuple):
    """`spec(size)` is a text whose rows and columns grow in proportion to the size."""

    form: str
    grows_in: str
    size: int
    spec: Callable[[int], str]


def family(text: str) -> Callable[[int], str]:
    return lambda size: f"param n = {size}; {text}\n"


def square(text: str) -> Callable[[int], str]:
    """For a spec that has rows for each pair of its n items."""
    return lambda size: family(text)(isqrt(size))


def repeated(head: str, part: str, between: str = "\n", tail: str = "") -> Callable[[int], str]:
    """With `part` written out for each i, where j is i + 1."""

    def spec(size: int) -> str:
        parts = (part.format(i=i, j=i + 1) for i in range(1, size + 1))
        return family(head + between.join(parts) + tail)(size)

    return spec


X = "var x[1..n+1] in 0..9; "
W = "var w[1..n+1] in 0..1000; "
B = "var b[1..n+1] binary; "
Y = "var y in 1..n; "
T = "let T[i in 1..n] = (i*i) mod 97; "
SHORT_T = "let T[i in 0..9] = (i*i) mod 7; "
S = "set S = {3*i for i in 1..n}; "
Z = "var z in 0..3*n; "
ENCODED_Y = Y + T + "T[y] <= 90; "
PAIRS = "let T[i in 0..3, j in 0..3] = (i*j + i) mod 7; var x[1..n+1] in 0..3; "
EACH = " for i in 1..n"
AUTOMATON = "let D[s in 1..3, a in 1..2] = (s + a) mod 4; "
DURATIONS = "var s[1..n] in 0..1000; let d[i in 1..n] = i mod 5 + 1; "

# fmt: off
SHAPES = [
    Shape("x[y] = 4", "array", 2_000, family(X + Y + "x[y] = 4")),
    Shape("x[y] <= T[y]", "array", 2_000, family(X + Y + T + "x[y] <= T[y]")),
    Shape("x[y] <= T[u]", "array and table", 2_000,
          family(X + Y + T + "var u in 1..n; x[y] <= T[u]")),
    Shape("x[i] <= x[y]", "array and instances", 2_000, family(X + Y + "x[i] <= x[y]" + EACH)),
    Shape("minimize x[y]", "array", 10_000, family(X + Y + "minimize x[y]")),
    Shape("x[y[i]] = 4", "instances", 4_000,
          family("var x[1..5] in 0..9; var y[1..n] in 1..5; x[y[i]] = 4" + EACH)),
    Shape("T[y] <= 90", "table", 30_000, family(ENCODED_Y)),
    Shape("T[z]", "set of indices", 1_000,
          family(S + "let T[i in S] = i mod 11; var z in S; minimize T[z]")),
    Shape("T[y, u] <= 5", "table", 8_000,
          family(Y + "let T[i in 1..n, j in 1..3] = (i*j) mod 7; var u in 1..3; T[y, u] <= 5")),
    Shape("x[i+1] = T[x[i]]", "instances", 200, family(SHORT_T + X + "x[i+1] = T[x[i]]" + EACH)),
    Shape("w[i] >= T[y]", "table and instances", 10_000, family(W + Y + T + "w[i] >= T[y]" + EACH)),
    Shape("x != y; T[x, y] <= 5", "statements", 300,
          repeated(PAIRS, "x[{i}] != x[{j}]; T[x[{i}], x[{j}]] <= 5")),
    Shape("z not in S", "set", 15_000, family(S + Z + "z not in S")),
    Shape("var z in S", "set", 15_000, family(S + "var z in S")),
    Shape("var z in S", "set, with wide gaps", 2_000,
          family("set S = {30*i" + EACH + "}; var z in S")),
    Shape("b[i] -> z in S", "set and instances", 5_000,
          family(B + S + Z + "b[i] -> z in S" + EACH)),
    Shape("(y, u) in A", "set", 6_000,
          family("set A = {(i, (7*i) mod n + 1)" + EACH + "}; var y, u in 1..n; (y, u) in A")),
    Shape("x[i] in {1, 3, 7}", "instances", 3_000, family(X + "x[i] in {1, 3, 7}" + EACH)),
    Shape("h != x[i]", "instances", 3_000,
          family("var x[1..n] in 0..3; var h in 0..3; h != x[i]" + EACH)),
    Shape("y != x[i] + i", "range and instances", 2_000, family(X + Y + "y != x[i] + i" + EACH)),
    Shape("z != 3*i", "range and instances", 10_000, family(Z + "z != 3*i" + EACH)),
    Shape("b[i] <-> y = i", "range and instances", 8_000, family(B + Y + "b[i] <-> y = i" + EACH)),
    Shape("b[i] -> y <= i", "range and instances", 10_000,
          family(B + ENCODED_Y + "b[i] -> y <= i" + EACH)),
    Shape("y != x[i] + i; b[i] -> x[i] != y", "range and instances", 1_000,
          family(B + X + Y + "y != x[i] + i" + EACH + "; b[i] -> x[i] != y" + EACH)),
    Shape("x[1] = 3 or x[2] = 3 or …", "operands", 800, repeated(X, "x[{i}] = 3", " or ")),
    Shape("max(w[1], w[2], …)", "operands", 1_500,
          repeated(W + "maximize max(", "w[{i}]", ", ", ")")),
    Shape("abs(w[i] - y)", "range and instances", 6_000,
          family(W + ENCODED_Y + "minimize sum(abs(w[i] - y)" + EACH + ")")),
    Shape("abs(y - i)", "range and instances", 6_000,
          family(ENCODED_Y + "minimize sum(abs(y - i)" + EACH + ")")),
    Shape("sign(w[i] - 5)", "instances", 40_000, family(W + "0 = sum(sign(w[i] - 5)" + EACH + ")")),
    Shape("if b[i] then w[i] else 3", "instances", 30_000,
          family(B + W + "minimize sum(if b[i] then w[i] else 3" + EACH + ")")),
    Shape("x[i]*w[i] <= 900", "instances", 10_000, family(X + W + "x[i]*w[i] <= 900" + EACH)),
    Shape("2^x[i] + x[i]^2 <= 90", "instances", 3_000, family(X + "2^x[i] + x[i]^2 <= 90" + EACH)),
    Shape("x != 0 -> w div x <= 90", "statements", 150,
          repeated(X + W, "x[{i}] != 0 -> w[{i}] div x[{i}] <= 90")),
    Shape("sum(b[i]) = 1; sum(b[i]*x[i]) = 4", "operands", 2_000,
          family(B + X + f"sum(b[i]{EACH}) = 1; sum(b[i]*x[i]{EACH}) = 4")),
    Shape("b[i] <= s; b[i]*x[i] + s*w[i] <= 4", "instances", 1_000,
          family(B + X + W + f"var s binary; b[i] <= s{EACH}; b[i]*x[i] + s*w[i] <= 4{EACH}")),
    Shape("w[i] <= w[i+1] + 2; b[i] -> w[i] > w[i+1]", "instances", 5_000,
          family(B + W + f"w[i] <= w[i+1] + 2{EACH}; b[i] -> w[i] > w[i+1]{EACH}")),
    Shape("all_different", "pairs", 30_000,
          square("import all_different; var x[1..n] in 1..n; all_different(x)")),
    Shape("circuit", "pairs", 2_500, square("import circuit; var x[1..n] in 1..n; circuit(x)")),
    Shape("inverse", "pairs", 2_500,
          square("import inverse; var f[1..n], g[1..n] in 1..n; inverse(f, g)")),
    Shape("cumulative", "pairs", 10_000,
          square("import cumulative; " + DURATIONS + "cumulative(s, d, d, 9)")),
    Shape("disjunctive", "pairs", 25_600,
          square("import disjunctive; " + DURATIONS + "disjunctive(s, d)")),
    Shape("regular", "word", 80,
          family("import regular; var x[1..n] in 1..2; " + AUTOMATON + "regular(x, D, 1, {1, 2})")),
    Shape("table", "rows and ranges", 3_000,
          family("import table; var x[1..3] in 0..n; "
                 "let R[r in 1..n, k in 1..3] = (r*k) mod n; table(x, R)")),
]
# fmt: on
