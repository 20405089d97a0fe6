"""The bundled reductions with symbols: their rows, their sizes and their instances."""

import re
from collections import Counter
from functools import cache

import pytest

import ilpc
from support.brute import solutions_of
from support.symbolic import assert_same_solutions, source_names, stated_size, with_the_originals


def slots(count):
    turn = [(t + 1) % count for t in range(count)]
    return {"N": count, "m": count // 3, "next": turn, "wanted": [t % 2 for t in range(count)]}


def path_graph(count):
    return {"V": list(range(1, count + 1)), "E": [(v, v + 1) for v in range(1, count)]}


# Five sizes each, the smallest first. All but `paper` have some that are no powers of two.
SIZES = {
    "paper": [{"n": n} for n in (1, 2, 4, 8, 16)],
    "compact": [{"n": n} for n in (1, 3, 4, 7, 16)],
    "single": [slots(count) for count in (2, 4, 6, 10, 16)],
    "colouring_bins": [path_graph(count) for count in (1, 2, 3, 5, 6)],
    "subset_sum_bins": [{"n": n, "weight": [(-3) ** i for i in range(n)]} for n in (1, 3, 4, 6, 9)],
    "factoring": [{"N": product} for product in (4, 15, 16, 35, 8633)],
}
symbolic = cache(ilpc.symbolic)
pytestmark = pytest.mark.usefixtures("unguarded")


@pytest.mark.sweep(0)
@pytest.mark.parametrize("spec", ["compact", "single", "colouring_bins"])
@pytest.mark.parametrize("stage", ["linear", "equality"])
def test_the_rows_are_one_to_one(spec, stage):
    for values in SIZES[spec][:3]:
        assert_same_solutions(spec, symbolic(spec, stage=stage), values)


@pytest.mark.sweep(0)
@pytest.mark.parametrize(
    ("spec", "growth"),
    [
        ("paper", "O(log(n))"),
        ("compact", "O(log(m) + log(n)), and by default O(log(n))"),
        ("single", "O(log(N))"),
    ],
)
def test_the_number_of_item_types_is_logarithmic(spec, growth):
    (line,) = re.findall("# item types: .*", symbolic(spec, stage="knapsack"))
    assert line.endswith(f", which is {growth}")


def bits(number):
    return max(1, number.bit_length())


@pytest.mark.sweep(0)
@pytest.mark.parametrize("spec", SIZES)
@pytest.mark.parametrize("stage", ["equality", "knapsack"])
def test_the_counts_are_exact_and_the_bounds_hold(spec, stage):
    text = symbolic(spec, stage=stage)
    # Bounds of their own spare the compiler from inferring them.
    bounded = re.sub(r"(?m) integer; .*", " in 0..U", text)
    for values in SIZES[spec]:
        system = ilpc.compile_string(bounded, values).linear
        numbers = [n for row in system.rows for n in (row.rhs, *row.terms.values())]
        assert stated_size(text, "columns", values) == len(system.variables)
        rows = 1 if stage == "knapsack" else written_rows(text, values)
        assert stated_size(text, "rows", values) == rows >= len(system.rows)
        assert stated_size(text, "bits of the largest coefficient", values) >= max(
            map(bits, numbers)
        )
        assert stated_size(text, "encoding length", values) >= sum(map(bits, numbers))
        if stage == "knapsack":
            assert stated_size(text, "bits of the capacity", values) >= bits(system.rows[0].rhs)
        if "# item types" in text:
            assert stated_size(text, "item types", values) == len(system.variables)


def written_rows(text, values):
    """Count the rows of symbolic text by their loops, since compiling drops the implied ones."""
    rows = re.findall(r"(?m)^\w+: .*?(?:<=|>=|=) [^=]*?( for [^()]*?(?:\(.*)?)?(?:  # ☆)?$", text)
    total = " + ".join(f"sum(1{loop})" if loop else "1" for loop in rows)
    return stated_size(f"{text}# written: {total}\n", "written", values)


def multiplicities_as_a_spec(text, sums):
    """A spec that has a solution only if the stated multiplicities equal `sums`."""
    lines = [line for line in text.splitlines() if not line.startswith(("#", "knapsack"))]
    lines += re.findall(r"# bins: (.*)", text)
    lines[-1] = f"let {lines[-1]}"
    lines += (f"var {guess}" for guess in re.findall("# guess: (.*)", text))
    lines += re.findall("# only if: (.*)", text)
    items = re.findall(r"# item type (.*?)( for .*)?\n.*\n#   multiplicity: (.*)", text)
    lines += (f"{v} = {count}{loop}" for v, loop, count in items if "sum_over_each" not in count)
    lines += (f"{name} = {total}" for name, total in sums.items())
    return "\n".join(lines).replace("count(", "(")


@pytest.mark.sweep(0, 2)
@pytest.mark.parametrize(
    ("spec", "values"),
    [
        ("paper", {}),
        ("compact", {"n": 3, "m": 3}),
        ("single", {}),
        ("colouring_bins", path_graph(2)),
        ("subset_sum_bins", {}),
        ("three_partition", {}),
    ],
)
def test_the_bins_of_a_real_packing_add_up_to_the_stated_multiplicities(spec, values):
    """The packing comes from `reduce`, which makes the instance with numbers, by other code."""
    compiled = ilpc.compile_file(spec, values)
    names = source_names(compiled.linear)
    lows = {each.name: each.lower for each in compiled.linear.variables}
    equations = symbolic(spec, stage="equality")
    columns = ilpc.compile_string(equations, values).linear.variables
    system = ilpc.compile_string(with_the_originals(equations), values).linear
    extended = {tuple(point[name] for name in names): point for point in solutions_of(system)}
    text = symbolic(spec, stage="knapsack")
    bounded = re.sub(r"(?m) integer; .*", " in 0..U^2", text)
    items = [each.name for each in ilpc.compile_string(bounded, values).linear.variables]
    sums = Counter()
    for times, held in ilpc.reduce_file(spec, values).solve().packing:
        point = extended[tuple(held.get(name, 0) + lows[name] for name in names)]
        own = [point[each.name] for each in columns]
        own += [each.upper - point[each.name] for each in columns]
        sums.update({name: times * value for name, value in zip(items, [*own, 0], strict=True)})
    assert ilpc.compile_string(multiplicities_as_a_spec(bounded, sums), values).count() == 1
    sums[items[len(columns) - 1]] += 1
    assert ilpc.compile_string(multiplicities_as_a_spec(bounded, sums), values).count() == 0


def test_multiplicities_from_an_each_line_are_stated_as_sums():
    text = symbolic("compact", stage="knapsack")
    assert "#   multiplicity: 2*sum_over_each1(rt_shifted)\n" in text
    assert "# guess: g2 in 0..2*n  # the total of chi[2]\n" in text
    assert "# instances: at most (2*n + 1)^2, which is O(n^2)\n" in text


def test_an_instance_whose_totals_do_not_follow_is_left_out_with_a_warning(saved):
    path = saved(
        "param n; assert n >= 1; var i in 1..n; var x in 0..n\npack n { each i used 1 times }"
    )
    with pytest.warns(UserWarning, match="instance is left out: the total of `x`"):
        assert "item type" not in ilpc.symbolic(path, stage="knapsack")


@pytest.mark.parametrize(
    "lines",
    [
        "guess x in 0..1 for i in 1..1 where n < 10; guess x in 4..9 for i in 1..1 where n >= 10",
        "guess x; guess y in 0..1 for i in 3..n",
        "guess x; guess y in 0..i for i in 3..n",
    ],
)
def test_a_guess_with_a_loop_but_no_subscript_leaves_the_instance_out(saved, lines):
    path = saved(f"param n = 2; var x, y in 0..5; y = x\npack 3 {{ {lines} }}")
    with pytest.warns(UserWarning, match="left out: the guess at line 2 has a loop"):
        assert "# guess" not in ilpc.symbolic(path, stage="knapsack")


def test_a_total_that_two_each_lines_give_must_be_the_same(saved):
    path = saved(
        "param n = 2; var x in 0..3; var y in 0..n; y = min(x, 1)\n"
        "pack 4 { each x used 1 times; each y used 2 times }"
    )
    assert "# only if: count(y) = 2*sum_over_each2(y)\n" in ilpc.symbolic(path, stage="knapsack")


@pytest.mark.parametrize(
    ("start", "link"), [("1", "z[i + 1] = z[i] + 1"), ("n", "z[i] = z[i + 1] + 1")]
)
def test_an_each_line_determines_a_chain_in_either_direction(saved, start, link):
    path = saved(
        f"param n; assert n >= 1; var x in 1..n; var z[1..n] in 0..2*n; z[{start}] = x\n"
        f"{link} for i in 1..n-1\npack n {{ each x used 1 times }}"
    )
    assert "#   multiplicity: sum_over_each1(z[i])\n" in ilpc.symbolic(path, stage="knapsack")
