"""A program on the API as it was documented at commit dd1cc0f. It passes there too."""

import json
from fractions import Fraction
from pathlib import Path

import pytest

import ilpc
from ilpc.cli import ilpc as command
from ilpc.reductions import Bin, Family, Instance, Packing, Target

FILES = Path(__file__).parent / "files"
SPEC = "param k; var x in -1..2; var s binary; cap: x*s <= k; maximize x/2"
COMMON = "-D --data --method --limit -o --output --format"
FLAGS = {
    "compile": "--stage --aggregate --factored --symbolic --document",
    "solve": "--stage --aggregate --all --count --timeout",
    "check": "--against --timeout",
    "reduce": "--to --encoding --factored --guess --solve --from-numbers --packing --timeout",
}


@pytest.mark.parametrize("name", FLAGS)
def test_every_flag_is_still_there(name):
    offered = {flag for option in command.commands[name].params for flag in option.opts}
    assert offered >= {*COMMON.split(), *FLAGS[name].split()}


def test_compiling_and_reading_the_stages(tmp_path):
    limits = ilpc.Limits(
        nesting=50, rows=99, columns=99, terms=99, steps=99, bits=999, row_bytes=9999
    )
    model = ilpc.compile_string(text=SPEC, parameters={"k": "2 - 1"}, method="tight", limits=limits)
    assert isinstance(model, ilpc.Compilation) and model.warnings == []
    system = model.stage(name="equality")
    assert isinstance(system, ilpc.System) and system is model.equality
    assert system.variables[0] == ilpc.Variable("x", "source", 0, 3, -1)
    assert model.linear.rows == [
        ilpc.Row("cap", {"x": 1, "s": 1}, "<=", 2, "lemma, one selector set", 1)
    ]
    assert system.objective == ilpc.Objective("maximize", {"x": Fraction(1, 2)}, Fraction(-1, 2))
    assert system.matrices() == ilpc.Matrices(A=[[1, 1, 1]], b=[3], u=[3, 1, 3])
    assert system.sympy_matrices().A.shape == (1, 3)
    knapsack = model.knapsack
    assert knapsack.capacity_bits == knapsack.rows[0].rhs.bit_length()
    assert [digit.radix is None for digit in knapsack.digits] == [False, False, True]
    text = knapsack.render(format="json", factored=True, document=False)
    knapsack.write(path=tmp_path / "row.out", format="json", factored=True, document=False)
    assert (tmp_path / "row.out").read_text() == text and json.loads(text)["format"] == "ilpc/1"


def test_solving_mapping_and_checking():
    model = ilpc.compile_string(SPEC, {"k": Fraction(3, 2)})
    image = model.extend(solution={"x": -1, "s": 1}, stage="knapsack")
    assert model.project(solution=image, stage="knapsack") == {"x": -1, "s": 1}
    best = model.solve(stage="linear", timeout=600)
    assert best == ilpc.Solution("optimal", {"x": 2, "s": 0}, Fraction(1), best.engine)
    assert len(list(model.solutions(stage="knapsack", timeout=600))) == 7
    assert model.count(stage="equality", timeout=600) == 7
    with pytest.raises(TimeoutError):
        ilpc.compile_file("queens").count(timeout=0)
    report = model.check(other=None, timeout=None)
    assert isinstance(report, ilpc.Report) and report.status == "proved"
    finding = model.check(ilpc.compile_string(SPEC, {"k": 2})).findings[1]
    assert isinstance(finding, ilpc.Finding)
    assert (finding.status, finding.counterexample) == ("refuted", {"x": 2, "s": 1})


def test_files_data_symbols_and_errors(tmp_path):
    (tmp_path / "data.json").write_text('{"n": 2, "cost": [9, 9]}')
    shop = FILES / "shop.ilpspec"
    model = ilpc.compile_file(
        spec=shop, parameters={"cost": [1, 1]}, data=tmp_path / "data.json", method="paper"
    )
    text = ilpc.symbolic(spec=shop, parameters={"n": 2, "cost": [1, 1]}, stage="linear")
    assert ilpc.compile_string(text).count() == model.count() == 22
    assert "\\documentclass" in ilpc.symbolic(shop, format="latex", document=True)
    with pytest.raises(ilpc.IlpcError) as failure:
        ilpc.compile_string("var x binary; y = 1")
    (diagnostic,) = failure.value.diagnostics
    assert isinstance(diagnostic, ilpc.Diagnostic) and diagnostic.message == "unknown name `y`"


def test_a_reduction_there_and_back():
    reduction = ilpc.reduce_file(
        path=FILES / "two.cnf", to="scheduling", encoding="paper", method="tight", factored=False
    )
    family, packed = reduction.family, reduction.solve()
    instance = packed.instance
    assert isinstance(family, Family) and isinstance(instance, Instance) and Packing
    assert packed.assignment == {1: True, 2: True} and isinstance(packed.packing[0], Bin)
    load = sum(size * instance.counts[name] for name, size in instance.sizes.items())
    assert load == instance.bins * instance.capacity and len(instance.configurations) <= 10
    assert isinstance(reduction.target, Target)
    schedule = reduction.target.from_packing(instance, packed.packing)
    assert reduction.decode(instance, schedule).assignment == packed.assignment
    assert [guess.name for guess in family.guesses] == ["chi[1]", "chi[2]"]
    assert instance.guess in [each.guess for each in family.instances()]
    assert json.loads("".join(reduction.write(family.instance({}))))["problem"] == "scheduling"
