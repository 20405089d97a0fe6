"""Each file in golden/ is a command, a spec, a line of dashes, and what the command prints."""

import shlex

import pytest

from support import ROOT

FILES = sorted((ROOT / "tests/golden").glob("*.txt"))


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_each_golden_file_has_its_commands_output(path, cli):
    head, expected = path.read_text(encoding="utf-8").split("\n---\n")
    command, spec = head.split("\n", 1)
    result = cli(*shlex.split(command)[2:], input=spec, status=2 if ": error: " in expected else 0)
    assert result.output == expected
