"""Opens a `--data` file, and hands it to the reader of its kind."""

import os
import re
import unicodedata
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from ilpc.dsl.base.files import read_source
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.source import Source
from ilpc.dsl.tree.statements import Given, Wanted


class DataFile(NamedTuple):
    """A `--data` file. With a `name`, the whole file is the value of that parameter or set."""

    source: Source
    name: str | None


def open_data(argument: str | os.PathLike[str]) -> DataFile:
    """Read the file of a `--data` argument: `FILE`, `-` or `name=FILE`.

    An argument that is the path of an existing file is never split at its `=`.
    """
    name = None
    is_text = isinstance(argument, str)
    path = os.fspath(argument)
    named = re.fullmatch(r"(?s)([^\W\d][\w\u0300-\u036f]*)=(.+)", path)
    if is_text and named and not os.path.exists(path):
        name, path = unicodedata.normalize("NFC", named[1]), named[2]
    return DataFile(read_source("-" if is_text and path == "-" else Path(path)), name)


def read_data(file: DataFile, wanted: Mapping[str, Wanted], limits: Limits) -> Given:
    """Parse a JSON, CSV, `.dzn` or graph file into values, by the shapes that are `wanted`."""
    # Each of these is loaded by the runs that use it, and by no other.
    from ilpc.dsl.data.code_pages import decode_again_if_needed
    from ilpc.dsl.data.kinds import kind_of

    kind = kind_of(file.source)
    if kind == "graph":
        from ilpc.dsl.data.graph_file import from_graph

        return from_graph(file.source, limits, wanted, file.name)
    source, warnings = decode_again_if_needed(file.source, kind)
    if kind == "json":
        from ilpc.dsl.data.json_file import from_json

        return Given(from_json(source, limits, wanted, file.name), warnings)
    if kind == "dzn":
        from ilpc.dsl.data.dzn.reader import from_dzn

        return Given(from_dzn(source, limits, wanted, file.name), warnings)
    from ilpc.dsl.data.table.reader import from_table

    given = from_table(source, limits, wanted, file.name)
    return Given(given.values, warnings + given.warnings)
