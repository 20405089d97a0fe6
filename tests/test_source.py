"""Checks on the source itself: each package's example runs, and no two classes share a name."""

import ast
import doctest
import runpy
from collections import Counter
from importlib import import_module

import pytest

from support import ROOT, SOURCE_FOLDERS

FILES = sorted(path for folder in SOURCE_FOLDERS for path in (ROOT / folder).rglob("*.py"))
PACKAGES = [
    ".".join(("ilpc", *path.parent.relative_to(ROOT).parts)).replace("ilpc.ilpc", "ilpc")
    for path in FILES
    if path.name == "__init__.py"
]
FAULTS = runpy.run_path(str(ROOT / "tests/mutants/faults.py"))["FAULTS"]


@pytest.mark.parametrize("package", PACKAGES)
def test_the_example_in_a_packages_docstring_runs(package, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    test = doctest.DocTestParser().get_doctest(import_module(package).__doc__, {}, package, None, 0)
    assert any(example.want for example in test.examples), "no example shows a result"
    assert not doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test).failed


def test_no_two_classes_share_a_name():
    names = Counter(
        node.name
        for path in FILES
        for node in ast.parse(path.read_text(encoding="utf-8")).body
        if isinstance(node, ast.ClassDef) and not node.name.startswith("_")
    )
    repeated = {name: count for name, count in names.items() if count > 1}
    # The public API has these three, and so has the syntax tree, where they are `st.` and `sx.`.
    assert repeated == {"Guess": 2, "Objective": 2, "Variable": 2}


def test_each_planted_fault_still_has_its_place_in_the_source():
    texts = {fault.file: (ROOT / fault.file).read_text(encoding="utf-8") for fault in FAULTS}
    assert [fault.name for fault in FAULTS if texts[fault.file].count(fault.old) != 1] == []
