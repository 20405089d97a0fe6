"""What the tests share. Nothing here uses the passes or the checker to find a solution."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
SOURCE_FOLDERS = sorted(path.parent.name for path in ROOT.glob("*/__init__.py"))
STAGES = ("linear", "equality", "knapsack")
FORMULATIONS = ("small", "strong")
BUNDLED = sorted(path.stem for path in (ROOT / "specs").glob("*.ilpspec"))


def public_file(name):
    """The path of a public data file beside the checkout. Skips the test if it is missing."""
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip("the public data files are not beside this checkout")
    return path


def tool(name):
    """The path of an outside program. Its absence skips a test, but fails it in CI."""
    found = shutil.which(name)
    if not found and os.environ.get("CI"):
        pytest.fail(f"{name} is not installed")
    return found or pytest.skip(f"{name} is not installed")


def typeset(text, folder):
    """Run pdflatex on the document, assert that it succeeds, and return its log."""
    (folder / "out.tex").write_text(text, encoding="utf-8")
    command = [tool("pdflatex"), "-interaction=nonstopmode", "-halt-on-error", "out.tex"]
    result = subprocess.run(command, cwd=folder, capture_output=True, errors="replace")
    assert result.returncode == 0, result.stdout[-2000:]
    return result.stdout


def run_process(*arguments, **options):
    """Run the `ilpc` command in a process of its own, and capture its output."""
    command = [sys.executable, "-P", "-m", "ilpc", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", **options)


def copy_of_the_source(folder):
    """Copy all that a wheel is built from into `folder`, and return that."""
    leftovers = shutil.ignore_patterns("__pycache__", ".*")
    for name in SOURCE_FOLDERS:
        shutil.copytree(ROOT / name, folder / name, ignore=leftovers, dirs_exist_ok=True)
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, folder)
    return folder
