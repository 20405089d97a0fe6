"""A program on what the API and the commands had gained by commit b5a603b. It passes there too."""

import json
from fractions import Fraction
from pathlib import Path

import pytest

import ilpc
import ilpc.reductions
from ilpc.cli import ilpc as command
from ilpc.reductions import Bin, Equation, Target

FILES = Path(__file__).parent / "files"
NAMES = """AnswerReport Breach Compilation Diagnostic Finding IlpcError Limits Matrices Objective
Report Row Solution System Variable check_symbolic compile_file compile_string
reduce_file symbolic"""
FLAGS = {
    "compile": "--formulation --timeout",
    "solve": "--formulation --threads --nonzero",
    "check": "--symbolic --formulation --sample --seed --to --solution "
    "--stage --tolerance --nonzero",
}
BEST = {"ship[Leeds]": 2, "ship[New York]": 3, "ship[Zürich]": -1, "hub": "Zürich"}


def test_every_public_name_is_still_there():
    assert set(ilpc.__all__) >= set(NAMES.split()) and all(getattr(ilpc, n) for n in NAMES.split())
    assert {"Bin", "Equation", "Family", "Instance", "Packing", "Target"} <= {
        *ilpc.reductions.__all__
    }


@pytest.mark.parametrize("name", FLAGS)
def test_every_flag_is_still_there(name):
    offered = {flag for option in command.commands[name].params for flag in option.opts}
    assert offered >= set(FLAGS[name].split())


def test_formulations_sets_and_texts(tmp_path):
    (tmp_path / "cost.csv").write_text("town,cost\nHull,5\nYork,2\n")
    (tmp_path / "most.json").write_text('{"most": 1}')
    text = (FILES / "towns.ilpspec").read_text(encoding="utf-8")
    data = [tmp_path / "cost.csv", tmp_path / "most.json"]
    model = ilpc.compile_string(text, {"Towns": {"Hull", "York"}}, data=data, formulation="strong")
    assert model.parameters["most"] == "1" and model.linear.formulation == "strong"
    best = model.solve(threads=1)
    assert (best.values, best.objective) == ({"ship[Hull]": 2, "ship[York]": -1, "hub": "York"}, 8)
    assert model.project(model.extend(best.values)) == best.values
    limits = ilpc.Limits(rows=999)
    small = ilpc.compile_file(
        FILES / "towns",
        {"cost": {"Leeds": 1, "New York": 2, "Zürich": 3}},
        limits=limits,
        formulation="small",
    )
    assert small.linear.formulation == "small" and small.solve().objective == 12


def test_judging_an_answer():
    model = ilpc.compile_file(FILES / "towns")
    report = model.check_solution(answer=FILES / "towns_cbc.sol", stage="equality", tolerance=1e-6)
    assert report == ilpc.AnswerReport(
        "proved", BEST, Fraction(49, 2), (), "CBC", "equality", "small", ()
    )
    values = {"ship(Leeds)": 3, "ship(New_York)": 2.9999, "ship(Zurich)": Fraction(0), "hub": 3}
    report = model.check_solution(values, tolerance=Fraction(1, 100))
    (breach,) = report.breaks
    assert (report.status, report.objective, report.solver) == ("refuted", None, None)
    assert breach == ilpc.Breach(label="cap", says=breach.says, line=6, variables=tuple(BEST)[:3])
    assert "<= most" in breach.says
    assert [each.label for each in model.check_solution(values).breaks] == [
        "that ship[New York] is whole"
    ]


def test_what_a_report_covers():
    gate = ilpc.compile_file(FILES / "gate", {"U": 2})
    report = gate.check(ilpc.compile_string("var a, y in 0..2; var s binary; under: y <= a - 1"))
    assert (report.status, report.parameters) == ("refuted", {"U": "2"})
    assert (report.notes, report.fails_for, report.samples) == ((), None, None)
    assert report.unread == ("1 claim of gate.ilpspec",)
    finding = report.findings[0]
    assert (finding.accepted_by, finding.decisive) == ("gate.ilpspec", True)
    assert finding.breaks[0].startswith("under ") and "gate.ilpspec" in finding.step and finding.how


def test_proofs_for_all_parameters(tmp_path):
    report = ilpc.check_symbolic(
        spec=FILES / "gate", parameters=None, coq=tmp_path / "gate.v", timeout=600
    )
    assert isinstance(report, ilpc.Report) and report.status == "proved"
    assert "Qed." in (tmp_path / "gate.v").read_text(encoding="utf-8")
    (other := tmp_path / "other.ilpspec").write_text(
        "param U; var a, y in 0..U; var s binary; y <= 2*s; y <= a; y >= a - U*(1 - s)"
    )
    report = ilpc.check_symbolic(FILES / "gate", against=other)
    assert report.status == "refuted" and int(report.fails_for["U"]) > 2
    assert ilpc.check_symbolic(FILES / "gate", {"U": 2}, against=other).status == "proved"


def test_notebooks():
    assert r"y - 9\,s" in ilpc.compile_file(FILES / "gate")._repr_latex_()
    text = ilpc.symbolic(FILES / "gate", stage="knapsack")
    assert isinstance(text, str) and "U" in text._repr_latex_()


def test_a_reduction_with_a_named_source(tmp_path):
    (tmp_path / "data.json").write_text('{"n": 2, "weight": [2, 3]}')
    spec, data = FILES / "pick_bins", tmp_path / "data.json"
    reduction = ilpc.reduce_file(
        spec, parameters={"goal": 3}, data=data, to="vector-bin-packing", limits=ilpc.Limits()
    )
    packed = reduction.solve()
    assert (packed.solution, packed.not_judged) == ({"take[1]": 0, "take[2]": 1}, None)
    equations = packed.instance.equations
    assert equations and all(isinstance(each, Equation) and each.label for each in equations)
    for _, items in packed.packing:
        for _, terms, rhs in equations:
            assert sum(a * items.get(name, 0) for name, a in terms.items()) == rhs
    assert ilpc.reduce_file(spec, {"goal": 4}, data=data).solve() is None
    report = ilpc.compile_file(spec, {"goal": 3}, data=data).check(to="scheduling")
    assert report.status == "proved"
    assert "a packing goes to scheduling and back" in [each.step for each in report.findings]


def test_the_single_encoding_and_a_target_with_a_judge():
    reduction = ilpc.reduce_file(FILES / "two.cnf", encoding="single")
    saved = json.loads((FILES / "packing_single.json").read_text())["packing"]
    instance = reduction.family.instance({})
    assert reduction.decode(instance, saved).assignment == {1: True, 2: True}
    own = reduction.target
    target = Target(
        question="Do the items fit?",
        build=own.build,
        from_packing=own.from_packing,
        to_packing=own.to_packing,
        formats={},
        judge=own.judge,
    )
    packing = target.to_packing(instance, saved)
    solution = target.from_packing(instance, packing)
    assert target.judge(instance, target.build(instance), solution) is None
    fewer = target.from_packing(instance, [Bin(times=1, items=packing[0].items)])
    assert isinstance(target.judge(instance, target.build(instance), fewer), str)
