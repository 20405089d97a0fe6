"""The parser's tables are a cache: whatever has become of them, the result is the same."""

import os

import pytest
from lark import Lark

from ilpc.dsl.reading.stored_parser import stored
from support import run_process


@pytest.fixture
def builds(tmp_path, monkeypatch):
    """Gets a parser, and says whether it had to be made."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))

    def get(word="a"):
        made, grammar = [], f'start: "{word}"'
        parser = stored(lambda: made.append(True) or Lark(grammar, parser="lalr"), grammar)
        assert parser.parse(word).data == "start"
        return bool(made)

    return get


def test_each_grammar_is_made_once(builds):
    assert [builds("a"), builds("a"), builds("b"), builds("b")] == [True, False, True, False]


@pytest.mark.parametrize(
    "spoil",
    [
        lambda file: file.write_bytes(file.read_bytes()[:-9]),
        lambda file: file.write_bytes(file.read_bytes().replace(b"start", b"stark")),
        lambda file: file.chmod(0o666),
    ],
    ids=["cut short", "changed", "open to others"],
)
def test_a_doubtful_file_is_replaced(builds, tmp_path, spoil):
    builds()
    (file,) = (tmp_path / "cache" / "ilpc").iterdir()
    spoil(file)
    assert [builds(), builds()] == [True, False]


def test_a_folder_that_cannot_be_made_is_no_error(builds, tmp_path):
    (tmp_path / "cache").write_text("a file")
    assert [builds(), builds()] == [True, True]


def test_a_small_nonlinear_spec_loads_no_sympy_and_reads_the_same_from_the_cache(tmp_path):
    environment = os.environ | {"XDG_CACHE_HOME": str(tmp_path), "PYTHONPROFILEIMPORTTIME": "1"}
    first, second = (run_process("compile", "select", env=environment) for _ in range(2))
    assert "4 rows" in first.stdout and first.stdout == second.stdout
    assert " lark" in second.stderr and " sympy" not in second.stderr
