"""`ilpc reduce`, and the `pack` block on specs of one's own."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from ilpc.reductions.sources import by_occurrences
from support import ROOT, public_file, run_process
from support.packings import choose, full_bins

FORMULA = ROOT / "docs/example.cnf"
PUBLIC = {
    "cnf/uf20-02": True, "cnf/aim-50-1_6-yes1-1": True, "cnf/uuf50-01": False, "cnf/sat10": True,
    "cnf/ph3": False, "cnf/false": False, "cases/percent": True, "cases/multiline": True,
    "cases/unused": True,
}  # fmt: skip
GADGET = """
    var i in 0..1; var square, extra in 0..9; var s binary
    square = (i + 2)^2
    extra <= 3*s
    pack 4 {{
      {}
    }}
"""


@pytest.mark.sweep(-1)
@pytest.mark.parametrize("name", PUBLIC)
@pytest.mark.parametrize("encoding", ["compact", "single"])
def test_public_formulas_are_reduced_and_decided(cli, name, encoding):
    flags = "--solve", "--encoding", encoding
    lines = cli("reduce", public_file(f"{name}.cnf"), *flags).stdout.splitlines()
    assert lines[0] == ("satisfiable" if PUBLIC[name] else "unsatisfiable")
    if name == "cnf/uf20-02":
        assert int(lines[3].split()[-2].replace(",", "")) <= 750_000


def test_the_papers_own_encoding_works_at_n_64(cli):
    flags = "--encoding", "paper", "--method", "paper", "--factored"
    assert "with n = 64," in cli("reduce", public_file("cnf/ph3.cnf"), *flags).stdout


def test_a_packing_is_saved_verified_and_decoded_later(cli):
    first = cli(
        "reduce", FORMULA, "--encoding", "paper", "--to", "n-fold", "--solve", "-o", "saved.json"
    )
    later = cli("reduce", FORMULA, "--packing", "saved.json")
    assert later.stdout.splitlines()[:2] == first.stdout.splitlines()[:2]
    assert "z3 decided" in first.stdout and "read from a file" in later.stdout
    assert "numbers alone" in cli("reduce", FORMULA, "--solve", "--from-numbers").stdout


def move_an_item(bins):
    for full_bin, change in zip(bins, (1, -1), strict=False):
        full_bin["items"]["top#1"] = str(int(full_bin["items"]["top#1"]) + change)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (move_an_item, "over its capacity"),
        (list.pop, "it packs"),
        (lambda bins: bins.append({"times": "1", "items": {}}), "it takes 9 bins"),
        (lambda bins: bins[0]["items"].update(other="1"), "no item type"),
        (lambda bins: bins[0]["items"].update(rt="-1"), "negative"),
    ],
)
def test_a_spoilt_packing_is_refuted(cli, spoil, message):
    saved = json.loads(cli("reduce", FORMULA, "--solve", "--format", "json").stdout)
    spoil(saved["packing"])
    Path("saved.json").write_text(json.dumps(saved))
    assert message in cli("reduce", FORMULA, "--packing", "saved.json", status=1).stderr


def test_bpplib_holds_one_instance_with_no_empty_type(cli):
    guess = json.loads(cli("reduce", FORMULA, "--solve", "--format", "json").stdout)["guess"]
    result = cli(
        "reduce", FORMULA, *(f"--guess={n}={v}" for n, v in guess.items()), "--format", "bpplib"
    )
    (count,), (capacity,), *types = (
        list(map(int, line.split())) for line in result.stdout.splitlines()
    )
    assert (len(types), result.stderr) == (count, "bins: 8\n")
    assert sum(size * demand for size, demand in types) == 8 * capacity
    assert all(0 < size <= capacity and demand > 0 for size, demand in types)
    assert "--guess" in cli("reduce", FORMULA, "--format", "bpplib", status=2).stderr
    assert (
        "no instance"
        in cli("reduce", FORMULA, "--guess=chi[1]=8", "--guess=chi[2]=8", status=2).stderr
    )
    cli("reduce", FORMULA, "--format", "bpplib", "-o", "all/")
    assert (
        Path(
            "all/chi1={chi1}_chi2={chi2}.bpp".format(chi1=guess["chi[1]"], chi2=guess["chi[2]"])
        ).read_text()
        == result.stdout
    )


def test_the_picture_in_the_docs_is_what_is_drawn(cli, monkeypatch):
    # The formula has two solutions, and z3 may give either.
    monkeypatch.setattr(by_occurrences, "satisfy", lambda _: [False, False, True, True])
    drawn = cli("reduce", FORMULA, "--solve", "--format", "svg").stdout
    texts = [element.text or "" for element in ElementTree.fromstring(drawn).iter()]
    assert sorted(text for text in texts if text.startswith("pays")) == [
        f"pays C{j}" for j in range(5)
    ]
    assert drawn == (ROOT / "docs/packing.svg").read_text(encoding="utf-8")


def test_totals_are_derived_by_use_by_linearity_and_from_guesses(cli):
    lines = "each i used 2 times\n guess s in 1..2\n total extra = 2*s + 1"
    family = json.loads(cli("reduce", "-", "--format", "json", input=GADGET.format(lines)).stdout)
    counts = {name: (int(c["const"]), int(c["terms"]["s"])) for name, c in family["counts"].items()}
    assert family["guesses"] == [{"name": "s", "lower": "1", "upper": "2"}]
    assert [counts[name] for name in ("i", "square", "extra", "slack#1")] == [
        (2, 0),
        (26, 0),
        (1, 2),
        (-1, 1),
    ]
    assert choose(full_bins(family["knapsack"]), 4, family["counts"], family["guesses"])


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("each i used 2 times", "undetermined totals: `extra`, `s`"),
        ("each i used 3 times", "2 values used 3 times each do not make 4 bins"),
        ("total i = 2; guess square, s, extra", "the total of `square` follows from the others"),
        ("total i = 2; total square = 1", "this total contradicts"),
        ("total i = 2; guess s; total 2*extra = s", "`extra` is not always whole"),
        ("total i <= 2", "a total is a linear equation"),
        ("guess t", "unknown name `t`"),
        ("i = 2", "starts with `total`, `guess` or `each`"),
    ],
)
def test_what_is_wrong_with_a_pack_block_is_named(cli, lines, message):
    assert message in cli("reduce", "-", input=GADGET.format(lines), status=2).stderr


def test_a_negative_count_is_never_written_as_an_instance(cli):
    text = "var x binary\npack 2 {\ntotal x = 3\n}"
    assert "no instance" in cli("reduce", "-", "--format", "json", input=text).stderr
    assert not cli(
        "reduce", "-", "--to", "scheduling", "--format", "json", input=text, status=2
    ).stdout


def test_helpers_can_be_guessed(cli):
    text = "var x in -2..2; var y in 0..4; y = x^2\npack 3 {{\ntotal x = -1; total y = {}\n{}\n}}"
    assert "add `guess helpers`" in cli("reduce", "-", input=text.format(5, ""), status=2).stderr
    for total, answer in ((5, "feasible"), (7, "infeasible")):
        solved = cli("reduce", "-", "--solve", input=text.format(total, "guess helpers"))
        assert solved.stdout.startswith(answer)


def test_a_packing_that_breaks_an_each_line_brings_a_warning(cli):
    text = "var i in 0..2; var s binary; s <-> i = 1\npack 3 {\neach i used 1 times\n}"
    assert cli("reduce", "-", "--solve", input=text).stderr == ""
    text = text.replace("s <-> i = 1", "s <= i <= 2 - s").replace("times", "times; total s = 3")
    assert "does not use each value" in cli("reduce", "-", "--solve", input=text).stderr


def test_a_packing_belongs_to_its_formula_and_encoding(cli):
    cli("reduce", FORMULA, "--solve", "-o", "saved.json")
    other = cli("reduce", "-", "--packing", "saved.json", input="p cnf 1 1\n1 0", status=2)
    assert "another formula" in other.stderr
    flags = "--packing", "saved.json", "--encoding", "paper"
    assert "encoding compact, not paper" in cli("reduce", FORMULA, *flags, status=2).stderr


def test_a_spec_of_ones_own_is_decided(cli):
    assert cli("reduce", "three_partition", "--solve").stdout.startswith("feasible\n")
    assert cli(
        "reduce", "three_partition", "-D", "size=[1,1,1,1,1,5]", "--solve"
    ).stdout.startswith("infeasible\n")
    assert ElementTree.fromstring(
        cli("reduce", "three_partition", "--solve", "--format", "svg").stdout
    ).tag.endswith("svg")


def test_the_example_plug_in_installs_and_runs(tmp_path):
    shutil.copytree(ROOT / "docs/plugin", tmp_path / "plugin")
    install = [
        "pip",
        "install",
        "--quiet",
        "--no-deps",
        "--no-index",
        "--no-build-isolation",
        "--target",
    ]
    subprocess.run(
        [sys.executable, "-m", *install, tmp_path / "site", tmp_path / "plugin"], check=True
    )
    paths = os.pathsep.join(filter(None, [str(tmp_path / "site"), os.environ.get("PYTHONPATH")]))
    environment = os.environ | {"PYTHONPATH": paths}
    written = run_process(
        "reduce", FORMULA, "--to", "bin-covering", "--format", "json", env=environment
    )
    assert json.loads(written.stdout)["problem"] == "bin-covering"
    solved = run_process("reduce", FORMULA, "--to", "bin-covering", "--solve", env=environment)
    assert solved.stdout.startswith("satisfiable\n") and "verified exactly" in solved.stdout
