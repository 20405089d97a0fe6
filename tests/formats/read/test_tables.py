"""Linear rows are read and compiled with no tree. They must come out as their trees do."""

import pickle
from dataclasses import replace

import pytest

import ilpc
from ilpc.compiler.pipeline import Pipeline
from ilpc.dsl.base.source import Source
from ilpc.dsl.tree.tables import RowTable
from ilpc.formats.common.format import Options
from ilpc.formats.read.imported import formulas
from ilpc.formats.read.lp import reader as lp_reader
from ilpc.formats.read.lp import tokens
from ilpc.formats.read.mps import reader as mps_reader
from ilpc.formats.write import write
from ilpc.inputs import Inputs
from support import FORMULATIONS, STAGES
from support.brute import on_source, solutions_of
from support.random_files import RandomFile

pytestmark = pytest.mark.filterwarnings("ignore:.*warning")


def read(text, extension):
    return Inputs().spec(Source.from_text(text, f"m.{extension}", None))


def written(spec, stage, format, formulation="small"):
    said = list(spec.warnings)
    model = Pipeline(spec, formulation=formulation).model(stage)
    text = "".join(write(model, format, Options(factored=True, warn=said.append)))
    return text, list(map(str, said))


def outcome(text, extension):
    try:
        return written(read(text, extension), "linear", "text")
    except ilpc.IlpcError as refusal:
        return str(refusal)


@pytest.mark.parametrize("extension", ["lp", "mps"])
def test_every_stage_has_the_files_solutions(saved, extension):
    sizes = set()
    for seed in range(60):
        file = RandomFile(seed)
        compiled = ilpc.compile_file(saved(getattr(file, extension)(), f"m.{extension}"))
        names = [each.name for each in compiled.linear.variables]
        expected = sorted(tuple(point[name] for name in names) for point in file.solutions())
        system = compiled.stage(STAGES[seed % 3])
        assert on_source(system, solutions_of(system)) == expected, seed
        assert seed % 4 or compiled.check().status == "proved"
        sizes.add(min(len(expected), 2))
    assert sizes == {0, 1, 2}


@pytest.mark.parametrize("kind", ["lp", "mps", "with_a_product"])
def test_tables_and_syntax_trees_give_the_same_output_and_warnings(kind):
    for seed in range(60):
        spec = read(getattr(RandomFile(seed), kind)(), "mps" if kind == "mps" else "lp")
        assert isinstance(spec.constraints, RowTable)
        trees = replace(
            spec, declarations=tuple(spec.declarations), constraints=tuple(spec.constraints)
        )
        how = STAGES[seed % 3], ("lp", "mps", "json", "text", "smt2")[seed % 5]
        formulation = FORMULATIONS[seed % 2]
        assert written(spec, *how, formulation) == written(trees, *how, formulation), seed


@pytest.mark.parametrize("extension", ["lp", "mps"])
def test_plain_lines_are_read_as_the_full_reader_reads_them(monkeypatch, extension):
    texts = []
    for seed in range(100):
        file = RandomFile(seed)
        text = getattr(file, extension)()
        texts += [text, file.damaged(text), file.damaged(text)]
    quickly = [outcome(text, extension) for text in texts]
    monkeypatch.setattr(tokens, "plain_entries", lambda *_: [])
    monkeypatch.setattr(mps_reader._Reader, "next_line", lambda _, lines: next(lines, None))
    for text, found in zip(texts, quickly, strict=True):
        assert outcome(text, extension) == found, text
    assert {type(found) for found in quickly} == {str, tuple}


@pytest.mark.parametrize("extension", ["lp", "mps"])
def test_a_linear_file_gets_no_tree_and_no_token_for_a_term(monkeypatch, extension):
    text = "var x[1..9] in 0..3; x[i] - 2*x[i+1] <= 1 for i in 1..8; x[1] + x[5] = 2"
    compiled = ilpc.compile_string(f"{text}; maximize x[2] + 3*x[4]")
    file = compiled.linear.render(extension)
    monkeypatch.delattr(formulas, "_term")
    monkeypatch.delattr(lp_reader, "read_row")
    spec = read(file, extension)
    assert '"rhs": "2"' in written(spec, "knapsack", "json")[0]
    assert written(spec, "linear", "lp")[0].count("<= 1\n") == 8


def test_a_compilation_of_a_file_pickles(saved):
    for seed in range(10):
        compiled = ilpc.compile_file(saved(RandomFile(seed).lp(), "m.lp"))
        copy = pickle.loads(pickle.dumps(compiled))
        assert copy.equality.render() == compiled.equality.render()
        assert copy.check().status == "proved"


def lp(rows, bounds, integers):
    return f"Max\n obj: x\nSubject To\n {rows}\nBounds\n {bounds}\nGenerals\n {integers}\nEnd\n"


def test_symbolic_output_uses_a_files_inferred_bounds_or_refuses(saved):
    text = ilpc.symbolic(saved(lp("c: [ x * x ] <= 9", "", "x"), "m.lp"), stage="linear")
    assert "var x in 0..3" in text
    with pytest.raises(ilpc.IlpcError, match="the missing bound of `x`"):
        ilpc.symbolic(saved(lp("c: x - y <= 5", "", "x y"), "m.lp"), stage="linear")


def test_symbolic_output_of_a_linear_file_has_no_remark_on_surplus_rows(saved):
    file = saved(lp("c: x + y <= 3\n d: x - y <= 1", "x <= 3\n y <= 3", "x y"), "m.lp")
    assert "would do" not in ilpc.symbolic(file, stage="linear")


def test_an_empty_range_gives_no_other_column_a_bound():
    text = lp("r: w + z >= 5\n c: b = 0 -> x - z >= 5", "3 <= w <= 1\n b <= 1", "x z w b")
    assert "`z` has no upper bound, and an indicator needs one" in outcome(text, "lp")
    text = lp("r: [ x * z ] >= 0", "-inf <= z <= 3\n x <= -1", "x z")
    assert "`z` has no lower bound, and a quadratic term needs one" in outcome(text, "lp")
