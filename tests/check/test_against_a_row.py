"""`--against` a knapsack row, which is read as its digits only where that is certified."""

import random
from itertools import product

import pytest

import ilpc
from ilpc.check.against.digits import certified_digits
from ilpc.check.against.split_source import SplitSource
from ilpc.check.stored.row_certificate import StoredEquation
from ilpc.dsl.base.limits import Limits
from ilpc.engine.search import listed

SPEC = "var x, y in 0..2; 2*x - y = 2"
SOLUTIONS = [(1, 0), (2, 2)]
NAMES = ["x", "y", "u", "v", "t"]
# The equation, the bounds of x and y, and the top digit: coefficients, then the right-hand side.
DIGITS = [(2, -1, 0, 0, 0, 2), (1, 0, 1, 0, 0, 2), (0, 1, 0, 1, 0, 2), (1, 1, 1, 1, 1, 4)]


def row_of(digits, base):
    return [sum(n * base**k for k, n in enumerate(column)) for column in zip(*digits, strict=True)]


def spec_of(row, names=NAMES):
    *sizes, rhs = row
    head = "".join(f"var {name} integer; {name} >= 0\n" for name in names)
    total = " + ".join(f"({size})*{name}" for size, name in zip(sizes, names, strict=True))
    return ilpc.compile_string(f"{head}row: {total} = {rhs}")


def solutions_of(sizes, rhs):
    """All solutions x ≥ 0 of a row with positive sizes."""
    first, *others = sizes
    if not others:
        return [(rhs // first,)] if rhs >= 0 and rhs % first == 0 else []
    return [
        (count, *rest)
        for count in range(rhs // first + 1)
        for rest in solutions_of(others, rhs - count * first)
    ]


def is_split(report):
    return any(finding.step.endswith(" digits") for finding in report.findings)


def assert_one_to_one(report):
    assert is_split(report)
    assert {finding.status for finding in report.findings} == {"proved"}
    assert report.findings[-1].step.endswith("are unique")


@pytest.mark.parametrize("top", [4, 10**30])
def test_a_spec_is_proved_equal_to_its_symbolic_knapsack_row(cli, tmp_path, top):
    (tmp_path / "gate.ilpspec").write_text(
        f"param K = {top}; assert K >= 1; var p, q in 0..K; var on binary; q = p*(1 - on)"
    )
    row = cli("compile", str(tmp_path / "gate.ilpspec"), "--symbolic", "--aggregate").stdout
    assert_one_to_one(ilpc.compile_file(tmp_path / "gate.ilpspec").check(ilpc.compile_string(row)))


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("base", [101, 1000, 2**64, 10**40 + 1])
def test_a_base_that_no_constant_names_is_found_on_either_side(base, sign):
    spec, row = ilpc.compile_string(SPEC), spec_of([sign * n for n in row_of(DIGITS, base)])
    assert_one_to_one(spec.check(row))
    assert_one_to_one(row.check(spec))


def test_a_base_is_found_among_the_specs_constants():
    head = "let B = 10^6; var x, y, z integer; x >= 0; y >= 0; z >= 0\n"
    row = ilpc.compile_string(f"{head}(x - y + 2*z) + B*(x + y + z) = 1 + 9*B")
    assert_one_to_one(ilpc.compile_string(f"{head}x - y + 2*z = 1; x + y + z = 9").check(row))


def test_two_knapsack_rows_beside_other_constraints_are_proved_equal_to_their_digits():
    head = "let B = 10^6; var x, y, z, w in 0..9; x*z != 12\n"
    rows = "x - y + B*(x + y) = 2 + 6*B and z > 0; z + B*(z + w) = 5 + 7*B"
    digits = ilpc.compile_string(f"{head}x = 4; y = 2; z = 5; w = 2")
    assert_one_to_one(digits.check(ilpc.compile_string(head + rows)))


def wrong_rows():
    for base in (3, 4):
        yield f"the base {base}", row_of(DIGITS, base)
    for gone in range(3):
        yield f"no digit {gone}", row_of(DIGITS[:gone] + DIGITS[gone + 1 :], 101)
    for place, step in product(range(4), (-1, 1)):
        *sizes, rhs = row_of(DIGITS, 101)
        yield f"right-hand side {place} off by {step}", [*sizes, rhs + step * 101**place]


@pytest.mark.parametrize(("fault", "row"), list(wrong_rows()))
def test_a_changed_row_has_the_verdict_of_brute_force(fault, row):
    found = [point[:2] for point in solutions_of(row[:-1], row[-1])]
    report = ilpc.compile_string(SPEC).check(spec_of(row))
    assert report.status == ("proved" if set(found) == set(SOLUTIONS) else "refuted")
    assert (report.findings[-1].status == "proved") == (len(set(found)) == len(found))


@pytest.mark.parametrize(
    ("row", "y"),
    [
        # The base is too small: x = 10^5 carries into the next digit.
        ("x + B*(x + y) = B*(B + 1)", "B + 1"),
        # No top digit keeps x below the base.
        ("x + B*y = 2*B", "2"),
    ],
)
def test_a_row_that_carries_is_not_taken_for_its_digits(row, y):
    head = "let B = 10^5; var x, y integer; x >= 0; y >= 0\n"
    digits = f"x = 0; y = {y}"
    report = ilpc.compile_string(head + digits).check(ilpc.compile_string(head + row))
    assert report.status == "refuted" and not is_split(report)
    (refuted,) = (finding for finding in report.findings if finding.status == "refuted")
    assert refuted.counterexample["x"] > 0


def test_certified_digits_have_the_solutions_of_their_row():
    draw, certified = random.Random(0), 0
    for _ in range(1500):
        base = draw.randint(3, 25)
        digits = [[draw.randint(-2, 2) for _ in range(4)] for _ in range(draw.randint(1, 2))]
        top = [*(draw.randint(1, 2) for _ in range(3)), draw.randint(0, 4)]
        *sizes, rhs = row_of([*digits, top], base)
        if min(sizes) <= 0:
            continue
        row = StoredEquation("", dict(zip("xyz", sizes, strict=True)), rhs)
        if split := certified_digits(row, [base, draw.randint(-3, 30)], Limits()):
            certified += 1
            points = product(*(range(rhs // size + 3) for size in sizes))
            assert solutions_of(sizes, rhs) == [
                point
                for point in points
                if all(
                    sum(a * point["xyz".index(name)] for name, a in terms.items()) == b
                    for _, terms, b, _ in split.equations
                )
            ], row
    assert 200 < certified < 1400


def test_bounds_of_any_sign_and_fractions_keep_the_solutions():
    draw, split = random.Random(1), 0
    for _ in range(60):
        lows = [draw.randint(-3, 3) for _ in range(3)]
        planted = [low + draw.randint(0, 3) for low in lows]
        digits = [[draw.randint(-2, 2) for _ in lows], [draw.choice((1, 1, -1)) for _ in lows]]
        sizes = row_of(digits, 10**6)
        rhs = sum(map(int.__mul__, sizes, planted)) + draw.choice((0, 0, 1))
        text = "let B = 10^6\n"
        for name, low in zip("xyz", lows, strict=True):
            stated = f"integer; 2*{name} > {2 * low - 1}; -{name} >= {-low - 3}"
            text += f"var {name} {draw.choice((stated, f'in {low}..{low + 3}'))}\n"
        total = " + ".join(f"({size})*{name}" for size, name in zip(sizes, "xyz", strict=True))
        text += f"({total})/7 = ({rhs})/7"
        source = SplitSource(ilpc.compile_string(text)._pipeline)
        split += any(finding.step.endswith(" digits") for finding in source.premises())
        points = product(*(range(low, low + 4) for low in lows))
        wanted = [list(point) for point in points if sum(map(int.__mul__, sizes, point)) == rhs]
        assert sorted(listed(source.problem, 100)) == wanted, text
    assert split > 30
