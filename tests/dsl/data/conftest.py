"""Reads data as a spec with these names would, and shows the nodes as plain Python."""

from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import pytest

import ilpc
from ilpc.dsl.base.errors import IlpcError
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.source import Source
from ilpc.dsl.data.data_file import DataFile, read_data
from ilpc.dsl.data.given import from_python
from ilpc.dsl.data.known import KnownValues
from ilpc.dsl.tree import syntax
from ilpc.dsl.tree.statements import Wanted

WANTED = {
    "n": Wanted(False, 0),
    "unit_cost": Wanted(False, 0),
    "home": Wanted(False, 0, may_be_text=True),
    "supply": Wanted(False, 1),
    "depot": Wanted(False, 1, may_be_text=True),
    "cost": Wanted(False, 2),
    "miles": Wanted(False, 2),
    "load": Wanted(False, 3),
    "Plants": Wanted(True, 0),
    "Routes": Wanted(True, 0, 2),
    "V": Wanted(True, 0),
    "E": Wanted(True, 0, 2),
}


def plain(node):
    """The node as plain Python.

    A quoted word keeps its quotes, an optional blank is `...`, and a set is a tuple that starts
    with "set".
    """
    parts = [plain(child) for child in node.children()]
    match node:
        case syntax.Number():
            return Fraction(int(node.value.numerator), int(node.value.denominator))
        case syntax.Word():
            return f'"{node.text}"' if node.is_quoted else node.text
        case syntax.Blank():
            return ... if node.is_optional else None
        case syntax.Keyed():
            return {key[0] if len(key) == 1 else tuple(key): value for *key, value in parts}
        case syntax.Interval():
            return range(int(parts[0]), int(parts[1]) + 1)
        case syntax.Members():
            return ("set", *parts)
        case syntax.Tuple():
            return tuple(parts)
    return parts


def place(span):
    return f"{span.line}:{span.column}"


class Read(NamedTuple):
    nodes: dict
    warnings: list

    @property
    def values(self):
        return {name: plain(node) for name, node in self.nodes.items()}

    def places(self, name):
        """The `line:column` of the value of `name` and of all its parts, in the order of `walk`."""
        return [place(node.span) for node in self.nodes[name].walk()]


class Reader:
    def __call__(self, content, file="data", name=None, wanted=WANTED, **limits):
        saved = content if isinstance(content, bytes) else content.encode()
        source = Source.from_bytes(saved, file, Path(file))
        given = read_data(DataFile(source, name), wanted, Limits(**limits))
        # With no declarations, nothing is evaluated.
        values = KnownValues((), given.values, Limits(**limits), None).all_given().values
        warnings = [f"{place(each.span)} {each.message}" for each in given.warnings]
        return Read(values, warnings)

    def quietly(self, *arguments, **options):
        read = self(*arguments, **options)
        assert read.warnings == []
        return read.values

    def error(self, *arguments, **options):
        with pytest.raises(IlpcError) as failure:
            self(*arguments, **options)
        (found,) = failure.value.diagnostics
        return f"{place(found.span) if found.span else '-'} {found.message}; {found.fix}"

    def python(self, limits=None, **values):
        return Read(from_python(values, limits or Limits(), WANTED), []).values


@pytest.fixture
def compiled(tmp_path, monkeypatch):
    """Compiles a spec with its data files, which are given by name. A name may start `NAME=`."""
    monkeypatch.chdir(tmp_path)

    def make(text, files, parameters=None):
        for name, content in files.items():
            (tmp_path / name.rpartition("=")[2]).write_text(content, encoding="utf-8")
        return ilpc.compile_string(text, parameters, data=list(files))

    return make


@pytest.fixture(scope="session")
def read():
    return Reader()
