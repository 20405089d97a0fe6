"""`solve`, with each engine."""

import json
from fractions import Fraction

import pytest

import ilpc
from ilpc.dsl.base.errors import InternalFault
from ilpc.engine import optimize, search
from support import STAGES


@pytest.fixture(params=["CP-SAT", "z3"])
def engine(request, monkeypatch):
    if request.param == "z3":
        monkeypatch.setattr(optimize, "find_spec", lambda _: None)
    else:
        pytest.importorskip("ortools")
    return request.param


@pytest.mark.parametrize("stage", STAGES)
@pytest.mark.parametrize(
    ("spec", "optimum"), [("coins", 3), ("job_shop", 11), ("multiple_knapsack", 27)]
)
def test_every_stage_has_the_same_optimum(spec, optimum, stage, engine):
    answer = ilpc.compile_file(spec).solve(stage)
    assert (answer.status, answer.objective, answer.engine) == ("optimal", optimum, engine)


def test_z3_answers_when_numbers_exceed_64_bits():
    answer = ilpc.compile_string(
        "var x, y in 0..10^30; 3*x + 7*y <= 10^30; maximize (x + 2*y)/4"
    ).solve()
    assert (answer.objective, answer.engine) == (Fraction(10**30 // 3, 4), "z3")


def test_z3_finds_an_optimum_that_cp_sat_alone_misses():
    text = """
        var a, b, c, d in -2..3
        -17592186044414*a - 17592186044415*b + 5864062014805*c + 35184372088830*d != -29320310074023
        17592186044416*a + 17592186044417*b + 17592186044419*c + 5864062014807*d = 52776558133252
        maximize -2*a + 4*b - c + 5*d
    """
    assert ilpc.compile_string(text).solve().objective == 22


@pytest.mark.sweep()
def test_the_papers_spec_is_solved_at_n_64():
    assert ilpc.compile_file("bin_packing", {"n": 64, "m": 96}).count("knapsack") == 320


def test_solutions_are_counted_where_they_are_too_many_to_list():
    assert ilpc.compile_string("var x in 1..10^30; var y, z in 0..3; y < z").count() == 6 * 10**30


def test_where_propagation_stalls_z3_finishes_the_list(monkeypatch):
    monkeypatch.setattr(search, "_PATIENCE", 2000)
    text = "var x, y in 0..3*10^20; (10^20 + 1)*x - 10^20*y = 7"
    found = sorted(solution["x"] for solution in ilpc.compile_string(text).solutions())
    assert found == [7, 10**20 + 7, 2 * 10**20 + 7]


def test_an_answer_that_breaks_the_spec_is_never_shown():
    compiled = ilpc.compile_string("var x in 0..3; x >= 2")
    compiled._pipeline.linear.model.blocks.clear()
    with pytest.raises(InternalFault, match="breaks #1"):
        compiled.solve()


def test_the_solve_command_prints_its_results(cli):
    assert cli("solve", "queens", "--count").stdout == "4\n"
    assert cli("solve", "factoring", "--all").stdout.startswith("p = 89, q = 97\n1 solution\n")
    assert cli("solve", "factoring", "-D", "N=8623").stdout.startswith("infeasible\n")
    answer = json.loads(cli("solve", "coins", "--format", "json").stdout)
    assert (answer["status"], answer["objective"]) == ("optimal", "3")
    assert answer["solutions"] == [{"coins[1]": "0", "coins[2]": "3", "coins[3]": "0"}]


@pytest.mark.parametrize("flags", [[], ["--all"], ["--count"]])
def test_out_of_time_is_unknown(cli, flags):
    result = cli("solve", "job_shop", *flags, "--timeout", "0", "--format", "json", status=3)
    assert json.loads(result.stdout)["status"] == "unknown"


def test_nonzero_hides_zeros_and_a_fractional_objective_has_decimals(cli, saved):
    spec = saved("var x, y in 0..3; x + y >= 1; minimize x/8 + y")
    assert cli("solve", spec, "--nonzero").stdout.startswith(
        "optimal, objective 1/8 = 0.125\nx = 1\nengine"
    )
    document = json.loads(cli("solve", spec, "--nonzero", "--format", "json").stdout)
    assert (document["objective_decimal"], document["solutions"]) == ("0.125", [{"x": "1"}])
    assert "-1/3 = -0.333333333333…" in cli("solve", saved("var x binary; minimize -x/3")).stdout
    listing = cli("solve", saved("var x binary"), "--all", "--nonzero").stdout
    assert listing.startswith("every variable is 0\nx = 1\n")


def test_threads_reach_the_solver(cli, monkeypatch):
    from ortools.sat.python import cp_model

    real, seen = cp_model.CpSolver.solve, []

    def solve(solver, model):
        seen.append(solver.parameters.num_workers)
        return real(solver, model)

    monkeypatch.setattr(cp_model.CpSolver, "solve", solve)
    assert "optimal, objective 11" in cli("solve", "job_shop", "--threads", "1").stdout
    assert ilpc.compile_file("job_shop").solve(threads=3).objective == 11
    assert seen == [1, 3]
    cli("solve", "job_shop", "--threads", "0", status=2)
