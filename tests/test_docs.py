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
from pathlib import Path

import pytest
from click.testing import CliRunner

import ilpc
from ilpc.cli import ilpc as command
from support import BUNDLED, ROOT, SOURCE_FOLDERS, copy_of_the_source, run_process, tool

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"(?ms)(?:`(\w+\.\w+)`:\n\n)?^```(\w*)\n(.*?)^```$")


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


@pytest.mark.parametrize("file", ["compiler/operators", "ilpc/engine/operators"])
def test_the_guide_shows_an_operator_as_it_is(file):
    guide = (ROOT / "docs/extending.md").read_text(encoding="utf-8")
    assert (ROOT / file / "absolute.py").read_text(encoding="utf-8") in guide


def test_the_guides_format_and_command_need_only_their_files(tmp_path):
    guide = (ROOT / "docs/extending.md").read_text(encoding="utf-8")
    copy_of_the_source(tmp_path)
    for path, code in re.findall(r"(?s)`(ilpc/\S+\.py)`[^`]*:\n\n```python\n(.*?)```", guide):
        (tmp_path / path).write_text(code, encoding="utf-8")

    def run(*arguments):
        environment = os.environ | {"PYTHONPATH": str(tmp_path)}
        return run_process(*arguments, input="var x in 0..3; c: 2*x <= 5", env=environment).stdout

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
