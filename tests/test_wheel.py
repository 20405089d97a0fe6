"""The wheel holds every file of the source, under `ilpc/`."""

import subprocess
import sys
import zipfile

import pytest

from support import ROOT, SOURCE_FOLDERS, copy_of_the_source, tool

NOT_SHIPPED = {".ci", "benchmarks", "docs", "tests"}


def left_out(checkout):
    """The source's files that the wheel lacks, and the wheel's that are not the source's."""
    files = [path.relative_to(checkout) for path in checkout.glob("*/**/*") if path.is_file()]
    wanted = {f"{'ilpc/' * (path.parts[0] != 'ilpc')}{path.as_posix()}" for path in files}
    build = ["wheel", "--quiet", "--no-deps", "--no-index", "--no-build-isolation", "."]
    subprocess.run([sys.executable, "-m", "pip", *build], cwd=checkout, check=True)
    (wheel,) = checkout.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        return wanted ^ {name for name in archive.namelist() if ".dist-info/" not in name}


def test_the_wheel_has_every_source_file(tmp_path):
    assert left_out(copy_of_the_source(tmp_path)) == set()


def test_every_folder_counts_as_source():
    if not (ROOT / ".git").exists():
        pytest.skip("only git can tell the project's folders from a user's")
    listing = subprocess.check_output([tool("git"), "ls-files"], cwd=ROOT, text=True)
    folders = {path.split("/")[0] for path in listing.splitlines() if "/" in path}
    assert folders - NOT_SHIPPED <= set(SOURCE_FOLDERS)


def test_every_folder_with_code_is_a_package():
    """The import contracts would pass over one that is not."""
    folders = {path.parent for name in SOURCE_FOLDERS for path in (ROOT / name).rglob("*.py")}
    assert [folder for folder in folders if not (folder / "__init__.py").exists()] == []


def test_a_new_folder_is_shipped_or_is_missed_here(tmp_path):
    for name in ("compiler/sets/__init__.py", "prover/__init__.py", "specs/proofs/lemma.v"):
        (tmp_path / "new" / name).parent.mkdir(parents=True)
        (tmp_path / "new" / name).touch()
    checkout = copy_of_the_source(tmp_path / "new")
    assert left_out(checkout) == {"ilpc/prover/__init__.py", "ilpc/specs/proofs/lemma.v"}
