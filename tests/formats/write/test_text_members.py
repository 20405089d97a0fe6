"""A member that is text stays text in every format."""

import json
import subprocess
from pathlib import Path

import highspy
import pytest

import ilpc
from support import tool, typeset

MEMBERS = [
    "New York", "New_York", "New-York", "a,b", "a)", "(a", "Zürich", "Zurich", "東京", "-1",
    r"\input{x}", "$%&#^_{}", 'say "x"', "it's", "line\nbreak", "\x1b[2J", "", "x" * 300, "x" * 301,
    "~1", "e5", "|a|;", "a: b", "1",
]  # fmt: skip
SPEC = """
set S; param w[S]
var x[s in S, 1..1] in 1..w[s]; var pick in S
cap: x[s, 1] + 1 <= w[s] for s in S
pick != first(S)
maximize sum(x[s, 1] for s in S)
"""
WEIGHTS = {member: place + 2 for place, member in enumerate(MEMBERS)}
BEST = sum(WEIGHTS.values()) - len(WEIGHTS)


@pytest.fixture(scope="module")
def compiled():
    return ilpc.compile_string(SPEC, {"w": WEIGHTS})


@pytest.mark.filterwarnings("ignore:.*minimizes the negation")
@pytest.mark.parametrize("format", ["lp", "mps"])
def test_solvers_read_distinct_names_and_we_read_them_back(compiled, format, tmp_path):
    path = tmp_path / f"model.{format}"
    compiled.linear.write(path)
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(path))
    highs.run()
    assert len(set(highs.getLp().col_names_)) == len(compiled.linear.variables)
    assert len(set(highs.getLp().row_names_)) == len(compiled.linear.rows)
    assert abs(round(highs.getObjectiveValue())) == BEST
    flag = {"lp": "--lp", "mps": "--freemps"}[format]
    subprocess.run(
        [tool("glpsol"), flag, path, "-o", tmp_path / "out"], check=True, capture_output=True
    )
    assert f"{BEST} (M" in (tmp_path / "out").read_text()
    assert "the spec's x[New York,1]" in path.read_text(encoding="utf-8")
    report = compiled.check(ilpc.compile_file(path))
    assert (report.status, report.notes) == ("proved", ())


def test_json_has_each_name_once_and_the_texts_of_the_values(compiled):
    document = json.loads(compiled.linear.render("json"))
    names = [each["name"] for each in document["variables"]]
    assert len(set(names)) == len(names) and {"x[New York,1]", 'x["a,b",1]'} < set(names)
    assert document["texts"]["variables"] == ["pick"]
    assert list(document["texts"]["values"].values()) == MEMBERS
    assert document["variables"][len(MEMBERS)]["upper"] == str(len(MEMBERS))


def test_smt_lib_with_text_members_is_read_by_a_solver(compiled, tmp_path):
    compiled.linear.write(tmp_path / "model.smt2")
    run = subprocess.run([tool("cvc5"), tmp_path / "model.smt2"], capture_output=True, text=True)
    assert run.stdout == "sat\n"


def test_latex_commands_in_text_members_are_escaped(compiled, tmp_path):
    compiled.equality.write(tmp_path / "model.tex", document=True)
    text = (tmp_path / "model.tex").read_text(encoding="ascii")
    assert r"\text{Z\"{u}rich}" in text and r"\input" not in text
    typeset(text, tmp_path)


@pytest.mark.parametrize("command", ["compile", "solve", "check"])
def test_control_characters_in_text_members_never_reach_the_terminal(cli, saved, command):
    Path("w.json").write_text(json.dumps({"w": {"\x1b[2J": 2, "a\nb": 3}}))
    printed = cli(command, saved(SPEC), "--data", "w.json").output
    assert "\x1b" not in printed and "a\nb" not in printed
