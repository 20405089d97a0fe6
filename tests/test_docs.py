"""Runs the examples in the README and the docs.

An `ilpspec` block whose first line is a comment with a file name is saved under that name; any
other spec must compile. A block of data is saved if the sentence before it ends in its file's name
and a colon. In a `console` block each `$` line is run, and must print what follows it, where `...`
stands for anything. A `pycon` block is a doctest.
"""

import doctest
import os
import re
import shlex
import shutil
import subprocess
from dataclasses import fields
from functools import partial
from pathlib import Path

import pytest
from click.testing import CliRunner

import ilpc
from ilpc.cli import ilpc as command
from support import BUNDLED, ROOT, SOURCE_FOLDERS, copy_of_the_source, run_process, tool

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"(?ms)(?:`(\w+\.\w+)`:\n\n)?^```(\w*)\n(.*?)^```$")
OPERATOR_FOLDERS = ["compiler/operators", "ilpc/engine/operators", "ilpc/proof/operators"]


def matches(expected, printed):
    return doctest.OutputChecker().check_output(expected, printed, doctest.ELLIPSIS)


def printed_by(line):
    program, *arguments = shlex.split(line)
    if program == "ilpc":
        return CliRunner().invoke(command, arguments, catch_exceptions=False).output
    return subprocess.check_output([tool(program), *arguments], stdin=subprocess.DEVNULL, text=True)


def prose(page):
    return re.sub(r"(?ms)^```.*?^```$", "", page.read_text(encoding="utf-8"))


def anchors(page):
    """What GitHub makes of the page's headings."""
    headings = re.findall(r"(?m)^#+ (.*)", prose(page))
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples(page, cli):
    shutil.copytree(ROOT / "docs", "docs")
    transcript = ""
    for file, language, body in BLOCK.findall(page.read_text(encoding="utf-8")):
        if language == "ilpspec" and (name := re.match(r"# (\S+\.ilpspec)\n", body)):
            Path(name[1]).write_text(body, encoding="utf-8")
        elif language == "ilpspec":
            assert ilpc.compile_string(body).check().status == "proved", body
        elif language == "console":
            for line, expected in re.findall(r"(?m)^\$ (.*)\n((?:(?!\$ ).*\n)*)", body):
                printed = printed_by(line)
                assert matches(expected, printed), f"{line}\n{printed}"
        elif language == "pycon":
            transcript += body + "\n"
        elif file:
            Path(file).write_text(body, encoding="utf-8")
    test = doctest.DocTestParser().get_doctest(transcript, {}, page.name, None, 0)
    assert not doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test).failed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_to_a_file_and_to_one_heading(page):
    for link in re.findall(r"\]\((?!http)([^)\s]+)\)", prose(page)):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchors(target).count(anchor) == 1, link


def test_the_readme_links_to_every_page():
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in prose(PAGES[0])] == []


def test_every_flag_limit_spec_and_public_name_is_documented():
    commands, api = (
        (ROOT / f"docs/{name}.md").read_text(encoding="utf-8") for name in ("commands", "api")
    )
    flags = {option.opts[0] for each in command.commands.values() for option in each.params}
    for word in [
        *flags - {"spec", "strays"},
        *BUNDLED,
        *(field.name for field in fields(ilpc.Limits)),
    ]:
        assert f"`{word}" in commands, word
    assert [name for name in ilpc.__all__ if f"`{name}" not in api] == []


def test_the_guide_shows_the_plug_in_as_it_is():
    guide = (ROOT / "docs/extending.md").read_text(encoding="utf-8")
    assert (ROOT / "docs/plugin/ilpc_bin_covering.py").read_text(encoding="utf-8") in guide


@pytest.mark.parametrize("file", OPERATOR_FOLDERS)
def test_the_guide_shows_an_operator_as_it_is(file):
    guide = (ROOT / "docs/extending.md").read_text(encoding="utf-8")
    assert (ROOT / file / "absolute.py").read_text(encoding="utf-8") in guide


@pytest.fixture(scope="module")
def extended_ilpc(tmp_path_factory):
    """Runs a copy of the source that has the guide's files, and `sign` again as `signum`."""
    guide = (ROOT / "docs/extending.md").read_text(encoding="utf-8")
    folder = copy_of_the_source(tmp_path_factory.mktemp("extended"))
    for path, code in re.findall(r"(?s)`(\S+/\S+\.py)`:\n\n```python\n(.*?)```", guide):
        (folder / path).write_text(code, encoding="utf-8")
    for operators in OPERATOR_FOLDERS:
        code = (ROOT / operators / "sign.py").read_text(encoding="utf-8")
        (folder / operators / "signum.py").write_text(code.replace('"sign"', '"signum"'), "utf-8")
    return partial(run_process, env=os.environ | {"PYTHONPATH": str(folder)})


def test_operators_added_by_the_guide_are_proved_for_all_parameters(extended_ilpc):
    spec = """param n = 3; assert n >= 1; var x[1..n] in -2..2; var y in -n..n; var s binary
        in_a_sum: sum(signum(x[i]) for i in 1..n) = y
        guarded: s = 1 -> clamp(y, 0, 2) >= 1
        on_parameters: signum(n - 2)*s <= clamp(n, 1, 2)"""
    result = extended_ilpc("check", "-", "--symbolic", input=spec)
    assert result.returncode == 0 and "result: proved, for all n" in result.stdout, result


def test_coq_accepts_the_proof_for_an_added_operator(extended_ilpc, tmp_path):
    spec = "param U = 3; assert U >= 1; var x in -U..U; signum(x) = 1"
    assert not extended_ilpc(
        "check", "-", "--symbolic", "-o", tmp_path / "p.v", input=spec
    ).returncode
    said = subprocess.check_output([tool("coqc"), "p.v"], cwd=tmp_path, text=True)
    assert "Closed under the global context" in said


def test_the_guides_format_and_command_need_only_their_files(extended_ilpc, tmp_path):
    def run(*arguments):
        return extended_ilpc(*arguments, input="var x in 0..3; c: 2*x <= 5").stdout

    assert (
        run("compile", "-", "--stage", "linear", "--heading")
        == 'row,column,coefficient\n"c","x",2\n'
    )
    run("compile", "-", "-o", tmp_path / "rows.csv")
    assert (tmp_path / "rows.csv").read_text() == '"c","x",2\n"c","slack#1",1\n'
    assert "Count the rows" in run("--help") and run("size", "-", "--aggregate") == "2\n"


def test_every_file_that_the_architecture_names_exists():
    folders = [ROOT / name for name in (*SOURCE_FOLDERS, "tests")]
    files = [path.as_posix() for folder in folders for path in (folder, *folder.rglob("*"))]
    text = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    for named in re.findall(r"`([\w/]+(?:\.py|/))`", text):
        assert any(file.endswith("/" + named.rstrip("/")) for file in files), named
