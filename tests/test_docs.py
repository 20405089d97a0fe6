"""Runs the examples in the README and the docs.

An `ilpspec` block whose first line is a comment with a file name is saved under that
name; any other spec must compile. In a `console` block each `$ ilpc` line is run, and must print
what follows it, where `...` stands for anything. A `pycon` block is a doctest.
"""

import doctest
import re
import shlex
import shutil
from dataclasses import fields
from pathlib import Path

import pytest
from click.testing import CliRunner

import ilpc
from ilpc.cli import ilpc as command
from support import BUNDLED, ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def matches(expected, printed):
    return doctest.OutputChecker().check_output(expected, printed, doctest.ELLIPSIS)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_and_links(page, cli):
    text = page.read_text(encoding="utf-8")
    shutil.copytree(ROOT / "docs", "docs")
    transcript = ""
    for language, body in re.findall(r"(?ms)^```(\w*)\n(.*?)^```$", text):
        if language == "ilpspec" and (name := re.match(r"# (\S+\.ilpspec)\n", body)):
            Path(name[1]).write_text(body, encoding="utf-8")
        elif language == "ilpspec":
            assert ilpc.compile_string(body).check().status == "proved", body
        elif language == "console":
            for line, expected in re.findall(r"(?m)^\$ ilpc (.*)\n((?:(?!\$ ).*\n)*)", body):
                result = CliRunner().invoke(command, shlex.split(line), catch_exceptions=False)
                assert matches(expected, result.output), f"ilpc {line}\n{result.output}"
        elif language == "pycon":
            transcript += body + "\n"
    test = doctest.DocTestParser().get_doctest(transcript, {}, page.name, None, 0)
    assert not doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test).failed
    for link in re.findall(r"\]\((?!http)([^)#\s]+)", text):
        assert (page.parent / link).exists(), link


def test_every_flag_limit_spec_and_public_name_is_documented():
    commands, api = (
        (ROOT / f"docs/{name}.md").read_text(encoding="utf-8") for name in ("commands", "api")
    )
    flags = {option.opts[0] for each in command.commands.values() for option in each.params}
    for word in [*flags - {"spec"}, *BUNDLED, *(field.name for field in fields(ilpc.Limits))]:
        assert f"`{word}" in commands, word
    assert [name for name in ilpc.__all__ if f"`{name}" not in api] == []


def test_the_guide_shows_the_plug_in_as_it_is():
    guide = (ROOT / "docs/extending.md").read_text(encoding="utf-8")
    assert (ROOT / "docs/plugin/ilpc_bin_covering.py").read_text(encoding="utf-8") in guide
