"""A verdict says which values it covers and what it left unread, and no more than was checked."""

import json
import random

import pytest

import ilpc
from ilpc.check.stored.row_certificate import StoredEquation, row_fault
from ilpc.engine.terms import GroundTerm, combination
from ilpc.reductions import totals
from support import ROOT

FORMULA = ROOT / "docs/example.cnf"
BOUNDED = "param n = 4; param w[1..2, 1..2] = [[1, 1/2], [3, 4]]; var x in 0..n; claim x <= 10"
TABLE = "w = [[1, 1/2], [3, 4]]"
PACK = "var x in -1..3; var s binary; x <= 3*s\npack 2 {{\n{}\n}}"


def result_line(result):
    return result.stdout.splitlines()[-1]


def test_a_default_is_named_in_the_result(cli):
    assert result_line(cli("check", "-", input=BOUNDED)) == f"result: proved, for n = 4, {TABLE}"
    (report,) = json.loads(cli("check", "-", "--format", "json", input=BOUNDED).stdout)["checks"]
    values = {"n": "4", "w": "[[1, 1/2], [3, 4]]"}
    compiled = ilpc.compile_string(BOUNDED)
    assert report["parameters"] == compiled.check().parameters == compiled.parameters == values
    assert ilpc.compile_string(BOUNDED, values).parameters == values


def test_a_sweep_names_the_values_that_have_its_verdict(cli):
    proved = cli("check", "-", "-D", "n=2,3", input=BOUNDED)
    assert result_line(proved) == f"result: proved, for n = 2; n = 3; each with {TABLE}"
    refuted = cli("check", "-", "-D", "n=10,11", input=BOUNDED, status=1)
    assert result_line(refuted) == f"result: refuted, for n = 11, {TABLE}"


def test_a_long_value_is_shortened_in_text_and_whole_in_json(cli):
    text = "param Z = 10^60; param w[i in 1..99] = i; var x binary"
    assert result_line(cli("check", "-", input=text)) == (
        "result: proved, for Z = 10000000…00000000, w = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, …]"
    )
    (report,) = json.loads(cli("check", "-", "--format", "json", input=text).stdout)["checks"]
    assert report["parameters"] == {"Z": str(10**60), "w": str(list(range(1, 100)))}


@pytest.mark.parametrize(
    ("flags", "unread"), [([], ["1 claim"]), (["--all"], ["the objective", "1 claim"])]
)
def test_a_solution_names_its_values_and_what_was_not_read(cli, flags, unread):
    text = "param n = 4; var x in 0..n; maximize x; claim x < 0"
    line = f"for n=4; not read: {', '.join(unread)}"
    assert result_line(cli("solve", "-", *flags, input=text)) == line
    answer = json.loads(cli("solve", "-", *flags, "--format", "json", input=text).stdout)
    assert (answer["parameters"], answer["unread"]) == ({"n": "4"}, unread)


@pytest.mark.parametrize("size", ["[1, 2, 6, 3, 4, 2]", "[1, 1, 1, 1, 1, 5]"])
def test_a_reduction_names_its_values(cli, size):
    flags = "three_partition", "-D", f"size={size}", "--solve"
    assert f"for k=2, size={size}\n" in cli("reduce", *flags).stdout
    assert json.loads(cli("reduce", *flags, "--format", "json").stdout)["parameters"]["k"] == "2"


def test_a_comparison_names_both_sides_values_and_what_it_left_out():
    first = ilpc.compile_string("param n = 3; var x, y in 0..n; minimize x; claim x < 0")
    report = first.check(ilpc.compile_string("param n = 4; var x in 0..3; maximize x"))
    assert (report.status, report.parameters) == ("proved", {"n": "3", "n of the other": "4"})
    assert report.unread == (
        "the objective of the spec",
        "1 claim of the spec",
        "the objective of the other",
        "the values of y, which the other lacks",
    )


def test_stages_that_an_unbounded_column_rules_out_are_named(cli):
    text = "Minimize\n x\nSubject To\n x >= 1\nGeneral\n x\nEnd\n"
    assert "not checked: the stages after `equality`" in cli("check", "-", input=text).stdout


@pytest.mark.parametrize("size", [3, 10**20])
@pytest.mark.parametrize(("low", "high"), [(0, -1), (1, 0), (-1, 0), (0, 1)])
@pytest.mark.parametrize("helper", ["", "; var h binary; h = 1"])
def test_a_comparison_reads_the_bounds_of_the_shared_variables(size, low, high, helper):
    first = ilpc.compile_string(f"var x in 0..{size}; var y binary; y <= 1")
    second = ilpc.compile_string(f"var x in {low}..{size + high}; var y binary{helper}")
    (refuted,) = (finding for finding in first.check(second).findings if finding.status != "proved")
    is_narrower = low > 0 or high < 0
    assert refuted.accepted_by == ("the spec" if is_narrower else "the other")
    assert refuted.counterexample["x"] == (min(low, 0) if low else size + max(high, 0))
    assert refuted.breaks[0].startswith("the range ")


def test_a_comparison_reads_a_bound_that_is_far_from_the_first_solutions():
    head = "var y, z in 0..10^20; y + z >= 5; var x in "
    report = ilpc.compile_string(head + "0..10^20").check(
        ilpc.compile_string(head + "0..10^20 - 1")
    )
    assert report.findings[0].counterexample["x"] == 10**20


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("total s = 1; total x = 1; total x = 2", "this total contradicts"),
        ("total x = 1", "undetermined totals: `s`"),
        ("total s = 1; total 2*x = 1", "not whole"),
        ("each x used 1 times; total s = 1", "5 values used 1 times each do not make 2 bins"),
    ],
)
def test_a_pack_block_that_gives_no_family_is_refuted(cli, lines, message):
    result = cli("check", "-", input=PACK.format(lines), status=1)
    assert message in result.stdout and "(<stdin>:" in result.stdout


def test_a_pack_block_that_cannot_be_read_is_bad_input(cli):
    assert (
        "division by zero" in cli("check", "-", input=PACK.format("total x = 1/0"), status=2).stderr
    )


def test_a_right_pack_block_is_proved_and_the_unchecked_parts_are_named():
    report = ilpc.compile_file("compact").check()
    assert [(finding.status, finding.step) for finding in report.findings[-3:]] == [
        ("proved", "the `pack` block determines the counts"),
        ("proved", "the items fill the bins"),
        ("proved", "the totals force `each i used 2 times`"),
    ]
    assert [part.split(",")[0] for part in report.unread] == ["whether an instance packs"]
    void = ilpc.compile_string(PACK.format("total s = 1; total x = 9")).check()
    assert "there is no instance" in void.findings[-2].how


@pytest.mark.parametrize(
    ("column", "message"), [(0, "break the total at"), (1, "is not its guess"), (-1, "weigh more")]
)
def test_counts_that_are_worked_out_wrongly_are_refuted(monkeypatch, column, message):
    real = totals.Totals._knapsack_counts

    def faulty(self, linear):
        counts = real(self, linear)
        counts[column] = combination([(1, counts[column]), (1, GroundTerm(1))])
        return counts

    compiled = ilpc.compile_string(PACK.format("total x = 1; guess s"))
    assert compiled.check().status == "proved"
    monkeypatch.setattr(totals.Totals, "_knapsack_counts", faulty)
    assert message in next(f.how for f in compiled.check().findings if f.status == "refuted")


def stored_row(columns, digits, row=None):
    def equation(terms, rhs, radix=None):
        terms = {name: str(a) for name, a in terms.items()}
        return {"label": "d", "terms": terms, "rhs": str(rhs), "radix": radix and str(radix)}

    column = {"role": "source", "lower": "0", "upper": None, "offset": "0"}
    return json.dumps({
        "format": "ilpc/1", "stage": "knapsack",
        "variables": [{"name": name} | column for name in columns],
        "digits": [equation(*digit) for digit in digits], "rows": [equation(*row)] if row else [],
    })  # fmt: skip


@pytest.mark.parametrize("is_expanded", [True, False])
@pytest.mark.parametrize(
    ("columns", "digits", "row"),
    [
        # Each row is the weighted sum of its digits, and has a solution that they have not.
        ("", [({}, 5, 5), ({}, -1)], ({}, 0)),
        ("x", [({}, 5, 5), ({"x": 1}, 0)], ({"x": 5}, 5)),
        ("xy", [({"x": 1}, 0, 2), ({"y": 1}, 1)], ({"x": 1, "y": 2}, 2)),
        ("xy", [({"x": -1}, 0, 3), ({"x": 1, "y": 1}, 2)], ({"x": 2, "y": 3}, 6)),
        ("xy", [({"x": 1}, 0, 9), ({"x": -1, "y": 1}, 0)], ({"x": -8, "y": 9}, 0)),
        (
            "xy",
            [({"x": 1}, 0, 2), ({}, 0, 99), ({"x": 1, "y": 1}, 399)],
            ({"x": 199, "y": 198}, 79002),
        ),
    ],
)
def test_a_stored_row_that_can_carry_is_refuted(cli, columns, digits, row, is_expanded):
    text = stored_row(columns, digits, row if is_expanded else None)
    assert "weighted sum" not in cli("check", "-", input=text, status=1).stdout


def test_a_size_of_0_is_no_knapsack_row(cli):
    text = stored_row("xy", [({"x": 1}, 1)])
    assert "size of y is not positive" in cli("check", "-", input=text, status=1).stdout


def test_leading_digits_certify_only_what_all_the_digits_do():
    draw, certified = random.Random(0), 0
    for _ in range(4000):
        radices = [draw.randint(2, 9) for _ in range(2)]
        digits = [
            StoredEquation(
                "", {n: draw.randint(1 - r, r - 1) for n in "xy"}, draw.randint(0, r - 1), r
            )
            for r in radices
        ]
        digits.append(StoredEquation("", {n: draw.randint(0, 2) for n in "xy"}, draw.randint(0, 1)))
        weighted = list(zip([1, radices[0], radices[0] * radices[1]], digits, strict=True))
        sizes = {name: sum(w * digit.terms[name] for w, digit in weighted) for name in "xy"}
        row = StoredEquation("", sizes, sum(w * digit.rhs for w, digit in weighted))
        is_certified = row_fault("xy", digits, None) is None
        assert is_certified == (row_fault("xy", digits, row) is None), digits
        certified += is_certified
    assert certified > 100


def test_a_stored_row_says_what_its_file_cannot_show(cli):
    text = ilpc.compile_file("coins").knapsack.render("json")
    assert cli("check", "-", input=text).stdout.splitlines()[-3:] == [
        "not checked: that the equations are those of a spec",
        "not checked: the fields `method`, `objective`",
        "result: proved",
    ]


@pytest.fixture(params=[[], ["--factored"], ["--guess=chi[1]=1", "--guess=chi[2]=2"]])
def family(cli, request):
    return json.loads(cli("reduce", FORMULA, "--format", "json", *request.param).stdout)


def test_a_family_is_refuted_where_its_items_no_longer_fill_the_bins(cli, family):
    text = json.dumps(family)
    assert "not checked: that the counts and the ranges" in cli("check", "-", input=text).stdout
    for name in ("i", "top#1"):
        count = family["counts"][name]
        places = [
            (family, "bins"),
            (count, "const"),
            *((count["terms"], g) for g in count["terms"]),
        ]
        for holder, key in places:
            for step, side in ((1, "more"), (-1, "less")):
                right, holder[key] = holder[key], str(int(holder[key]) + step)
                side = {"more": "less", "less": "more"}[side] if key == "bins" else side
                assert (
                    f"weigh {side}" in cli("check", "-", input=json.dumps(family), status=1).stdout
                )
                holder[key] = right


def test_counts_that_differ_but_weigh_the_same_still_fill_the_bins(cli):
    family = json.loads(cli("reduce", "three_partition", "--format", "json").stdout)
    sizes = family["knapsack"]["rows"][0]["terms"]
    for name, change in (("take[1]", int(sizes["take[2]"])), ("take[2]", -int(sizes["take[1]"]))):
        family["counts"][name]["const"] = str(int(family["counts"][name]["const"]) + change)
    assert "not checked: that the counts" in cli("check", "-", input=json.dumps(family)).stdout


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda family: family["counts"].pop("rt"), "unlike for `rt`"),
        (lambda family: family.pop("bins"), "bins must be an integer"),
        (lambda family: family.update(bins="0"), "at least 1"),
        (lambda family: family["guesses"].pop(), "`chi[2]` is not one"),
        (lambda family: family["guesses"].append(family["guesses"][0]), "no other guess has"),
        (lambda family: family.update(problem="scheduling"), "no other target holds its digits"),
    ],
)
def test_a_malformed_family_is_bad_input(cli, spoil, message):
    family = json.loads(cli("reduce", FORMULA, "--format", "json").stdout)
    spoil(family)
    assert message in cli("check", "-", input=json.dumps(family), status=2).stderr
