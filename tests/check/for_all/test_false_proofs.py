"""No false statement is proved for all parameters: not by the prover, and not past the guard."""

import os
from pathlib import Path

import pytest

import ilpc
from ilpc.check.for_all.small_values import SmallValues
from ilpc.check.for_all.verdicts import Verdicts
from ilpc.dsl.base.errors import InternalFault
from ilpc.proof.proofs import Application
from ilpc.proof.search.prover import Prover
from support.for_all import printing, replacing
from support.random_folds import false_statement, true_claim

EXAMPLES = int(os.environ.get("ILPC_EXAMPLES", "0"))
HEAD = "param n = 2; param m = 1; assert 1 <= m <= n; var x[1..n] binary\n"
PRODUCT = "param U = 3; assert U >= 1; var a, y in 0..U; var s binary\npick: y = a*s\n"


@pytest.fixture
def check(saved):
    def run(first, second=None, **options):
        other = second and saved(second, "other.ilpspec")
        return ilpc.check_symbolic(saved(first), against=other, **options)

    return run


@pytest.fixture
def the_prover_alone(monkeypatch):
    """No numbers are tried, neither to confirm a proof nor to refute what stays open."""
    monkeypatch.setattr(Verdicts, "add", lambda self, findings, *_: self.findings.extend(findings))


@pytest.fixture
def a_prover_that_accepts_all(monkeypatch):
    monkeypatch.setattr(Prover, "_search", lambda *_: Application("I"))


@pytest.mark.parametrize(
    "texts",
    [
        [f"{HEAD}cap: sum(x[{index}] for i in 1..n, j in 1..m) <= 1" for index in "ij"],
        [f"{HEAD}claim sum(i for i in 1..2, j in 1..n) = sum(j for i in 1..2, j in 1..n)"],
        [
            f"{HEAD}forall(exists(x[j] for j in 1..n) for i in 1..n)\n"
            "claim forall(exists(x[i] for j in 1..n) for i in 1..n)"
        ],
    ],
    ids=["two specs", "sums", "quantifiers"],
)
def test_a_fold_that_reads_the_wrong_index_is_refuted(check, texts):
    assert check(*texts).status == "refuted"


# Each of these seeds is proved if an atom's key leaves out the index that it binds.
@pytest.mark.sweep(every=3)
@pytest.mark.usefixtures("the_prover_alone")
@pytest.mark.parametrize(
    "seed", range(EXAMPLES) or [10, 11, 12, 24, 45, 55, 59, 67, 76, 77, 84, 96]
)
def test_the_prover_accepts_no_false_statement_on_nested_folds(check, seed):
    texts = false_statement(seed)
    assert check(*texts).status == "undecided", texts


@pytest.mark.sweep(every=4)
@pytest.mark.usefixtures("the_prover_alone")
@pytest.mark.parametrize("seed", range(12))
def test_the_names_of_bound_indices_do_not_matter(check, seed):
    assert check(true_claim(seed)).status == "proved"


@pytest.mark.usefixtures("a_prover_that_accepts_all")
@pytest.mark.parametrize(
    ("texts", "says"),
    [
        (["param n = 77; var x in 0..n; claim x != 77"], "false for n = 77"),
        ([f"{HEAD}claim n = m or n*m != 6"], "false for n = 3, m = 2"),
        ([f"{HEAD}c: x[1] = 1", f"{HEAD}c: x[n] = 1"], "accepts this assignment"),
    ],
    ids=["at the default", "at values that differ", "two specs"],
)
def test_numbers_expose_a_false_proof_as_our_own_fault(check, texts, says):
    with pytest.raises(InternalFault, match=f"the prover accepted .*{says}"):
        check(*texts)


@pytest.mark.usefixtures("a_prover_that_accepts_all")
@pytest.mark.parametrize(
    ("stage", "old", "new", "output"),
    [
        ("linear", "y - U*s <= 0", "y - (U - 1)*s <= 0", "report.txt"),
        ("equality", "t1 in 0..2*U", "t1 in 0..U - 1", "report.txt"),
        ("equality", "t1 in 0..2*U", "t1 in 0..U - 1", "proof.v"),
        ("knapsack", "y - a + U*s", "y - a + (U - 1)*s", "proof.v"),
    ],
)
def test_wrong_rows_that_the_prover_accepts_are_an_internal_fault(cli, stage, old, new, output):
    Path("spec.ilpspec").write_text(PRODUCT)
    with printing(replacing(stage, old, new)):
        result = cli("check", "spec", "--symbolic", "-o", output, status=1)
    assert f"the {stage} stage is wrong" in result.stderr and "internal fault" in result.stderr
    assert not result.stdout and not Path(output).exists()


def test_a_proof_that_numbers_could_not_confirm_says_so(check, monkeypatch):
    assert not any("on numbers" in each for each in check(PRODUCT).unread)
    monkeypatch.setattr(SmallValues, "first_of_a_few", lambda *_: None)
    assert "`spec <-> linear` on numbers as well" in check(PRODUCT).unread[1]


@pytest.mark.parametrize(
    "table",
    [
        "param w[1..n] in 0..1 = [1, 1]",
        "param w[1..n] in 1..1 = [1, 1]",
        "param w[1..n] in 70..71 = [70, 70]",
        "param w[1..n] in {1, 9} = [1, 1]",
        "param w[1..n] = [1, 1]; assert 0 <= w[i] <= 1 for i in 1..n",
    ],
)
def test_the_search_for_a_counterexample_keeps_to_a_tables_range(check, table):
    row = f"param n = 2; assert n >= 1; {table}; var x[1..n] binary\n"
    row += "row: sum(w[i]*x[i] for i in 1..n) <= w[1]"
    report = check(row, row + "*(1 + 9*(n >= 3))")
    assert (report.status, report.fails_for["n"]) == ("refuted", "3")
