"""`check --symbolic --against`."""

from pathlib import Path

import pytest

import ilpc

PRODUCT = "param U = 3; assert U >= 1; var a, y in 0..U; var s binary; y = a*s"
BY_HAND = """param U = 3; param M = U; var a, y in 0..U; var s binary
off: y <= M*s; below: y <= a; on: y >= a - M*(1 - s)"""
HEAD = "param n = 2; param U = 3; assert U >= 1; var x[1..n], y[1..n] in 0..U\n"
APART = HEAD + "apart: x[i] != y[i] for i in 1..n\nroom: sum(x[i] for i in 1..n) <= U"
SIDES = (
    HEAD
    + """var b[1..n] binary
room: sum(x[j] for j in 1..n) < U + 1
apart: x[i] + 1 <= y[i] + (U + 1)*b[i] for i in 1..n
apart: y[i] + 1 <= x[i] + (U + 1)*(1 - b[i]) for i in 1..n"""
)
SUM = "param U; var a in 0..U; var s binary; var y in 0..U; a*s + 1 <= y"
WITH_A_COLUMN = """param U; var a, p in 0..U; var s binary; var y in 0..U
p <= U*s; p <= a; p >= a - U*(1 - s); p + 1 <= y"""


@pytest.fixture
def compare(cli):
    def run(first, second, *flags, status):
        Path("first.ilpspec").write_text(first)
        Path("second.ilpspec").write_text(second)
        return cli(
            "check", "first", "--symbolic", "--against", "second", *flags, status=status
        ).output

    return run


def test_the_tutorials_two_specs_are_compared_for_all_parameters(compare):
    said = compare(PRODUCT, BY_HAND, status=0)
    assert "result: proved, on the shared variables, for all U that" in said
    assert "not checked: other values of M" in said
    assert "counterexample: -D U=1" in compare(
        PRODUCT, BY_HAND.replace("M = U", "M = U - 1"), status=1
    )
    compare(PRODUCT, BY_HAND, "-D", "M=U-1", status=1)


def test_a_big_m_that_is_a_number_fails_for_a_larger_bound(compare):
    assert "for U = " in compare(PRODUCT, BY_HAND.replace("M = U", "M = 5000"), status=1)


def test_families_are_paired_by_label_and_their_helpers_found(compare):
    said = compare(APART, SIDES, status=0)
    assert "second.ilpspec: apart" in said and "second.ilpspec: room" in said
    assert "not checked: whether the helpers of second.ilpspec are unique" in said
    assert "refuted    first.ilpspec <-> second.ilpspec: apart" in compare(
        APART, SIDES.replace("(U + 1)*b", "U*b"), status=1
    )


def test_a_helper_that_stands_for_a_product_gets_its_value(compare):
    compare(SUM, WITH_A_COLUMN, status=0)
    compare(WITH_A_COLUMN, SUM, status=0)
    compare(SUM, WITH_A_COLUMN.replace("p >= a - U*(1 - s); ", ""), status=1)


@pytest.mark.parametrize(
    "other",
    [
        SIDES.replace("b[1..n]", "b").replace("b[i]", "b"),
        SIDES + "\nb[i] <= b[i + 1] for i in 1..n-1",
        SIDES + "\nsum(b[i] for i in 1..n) <= 1",
    ],
)
def test_helpers_that_several_steps_share_are_not_chosen_step_by_step(compare, other):
    compare(APART, other, status=1)


def test_a_helper_that_reads_another_step_is_not_chosen_step_by_step(compare):
    first = "param n = 1; assert n >= 1; var x[1..n] binary"
    compare(first, first + "; var b[1..n] binary; b[i] != b[1] for i in 1..n", status=1)


def test_a_helper_must_be_whole(compare):
    first = "param n; var x in 0..n"
    compare(first, first + "; var h in 0..n; 2*h = x", status=1)
    compare(first, first + "; var h in 0..n; h = x/2", status=1)


def test_two_lets_with_one_name_may_have_different_values(compare):
    first = "param n = 1; let top = n; var x in 0..9; x <= top"
    compare(first, first.replace("top = n", "top = n*n"), status=1)


def test_an_array_with_other_elements_is_not_proved_the_same(compare):
    compare("param n; var x[1..n] binary", "param n; var x[0..n] binary", status=3)


def test_tables_with_different_index_ranges_are_not_the_same(compare):
    first = "param w[1..3]; var x in 0..9; x <= w[2]"
    compare(first, first.replace("1..3", "0..2"), status=1)


def test_texts_may_be_in_another_order(compare):
    rest = "; var x[S] binary; x[p] <= x[q] for p in S, q in S where p < q"
    compare('let S = {"a", "b"}' + rest, 'let S = {"b", "a"}' + rest, status=1)


@pytest.mark.parametrize("slip", ["d: x[n + 1] = 0", "d: x[0] = 0", "assert n <= 0"])
def test_a_second_spec_that_never_compiles_proves_nothing(compare, slip):
    first = "param n = 3; assert n >= 1; var x[1..n] in 0..5; c: x[i] <= 2 for i in 1..n"
    assert "second.ilpspec:2:" in compare(
        first, f"{first.replace('<= 2', '<= 4')}\n{slip}", status=2
    )


def test_a_second_spec_that_compiles_for_fewer_values_is_undecided(compare):
    fewer = BY_HAND.replace("param M = U", "let M = 2^log2(U)")
    assert "`log2(U)` in second.ilpspec has a value" in compare(PRODUCT, fewer, status=3)


def test_shifted_variables_are_matched_in_both_directions_or_not_at_all(compare):
    first = "param n = 1; var x in 1..3; var h, g binary; c: x <= 2"
    said = compare(first, "param n = 1; var x_shifted in 0..2; var g binary", status=0)
    assert "not checked: the values of x, h, which" in said


def test_sets_with_the_same_name_are_matched_between_the_specs(compare):
    first = "set S = {1, 2}; var x[1..2] in 0..5; c: x[i] <= 1 for i in S"
    pairs = "set S = {(1, 2)}; var x[1..2] in 0..5; c: x[i] <= j for (i, j) in S"
    assert "a second kind of `S`" in compare(first, pairs, status=3)
    assert "other values of S" in compare(first.replace("set S", "let S"), first, status=0)


@pytest.mark.parametrize("stage", ["linear", "equality"])
def test_our_own_output_is_proved_with_our_hints(compare, stage):
    power = "param n = 3; assert n >= 1; var i in 0..n-1; var y in 1..3^(n-1); power: y = 3^i"
    Path("first.ilpspec").write_text(power)
    assert "lacks" not in compare(power, ilpc.symbolic("first.ilpspec", stage=stage), status=0)


def test_what_cannot_be_compared_is_refused(cli, compare):
    assert "share no variable" in compare("var x binary", "var y binary", status=2)
    assert "own rows" in compare(PRODUCT, BY_HAND, "-o", "proof.v", status=2)
    cli("compile", "select", "-o", "rows.lp")
    assert (
        "no parameters"
        in cli("check", "select", "--symbolic", "--against", "rows.lp", status=2).stderr
    )


def test_the_last_line_counts_the_variables_that_were_not_compared(compare):
    said = compare(APART + "\nvar spare binary", SIDES, status=0)
    assert said.endswith(
        "not compared: 1 declared variable of first.ilpspec and "
        "1 declared variable of second.ilpspec\n"
    )
