"""Reads a model from text in any of the three input formats."""

import re
from collections.abc import Mapping

from ilpc.compiler.formats import format_of
from ilpc.dsl.errors import error
from ilpc.dsl.limits import Limits
from ilpc.dsl.loader import load_spec
from ilpc.dsl.source import Source, Span
from ilpc.dsl.statements import Spec
from ilpc.dsl.syntax import Node

_LOOKS_LIKE = {
    "mps": re.compile(r"^ROWS\s*$(?s:.*?)^COLUMNS\s*$", re.MULTILINE),
    "lp": re.compile(r"^[ \t]*(subject to|such that|s\.t\.|st)\s*$", re.MULTILINE | re.IGNORECASE),
}
_OTHER_FILES = (
    (r"(\s*c\b.*\n)*+\s*p\s+cnf\s+\d", "a DIMACS formula", "use `ilpc reduce`"),
    (r'\s*\{\s*"', "JSON", "use `ilpc check ROW.json`, --data or --packing"),
    (r"(\s*;.*\n)*+\s*\((set-|declare-)", "SMT-LIB", "ilpc reads specs, and LP and MPS files"),
)


def input_format(source: Source) -> str:
    """`lp`, `mps` or `ilpspec`: by the file's extension, and on standard input by its look."""
    if source.path:
        found = format_of(source.path)
        return found if found in ("lp", "mps") else "ilpspec"
    if re.search(r"^[ \t]*var\s", source.text, re.MULTILINE):
        return "ilpspec"
    return next((name for name, look in _LOOKS_LIKE.items() if look.search(source.text)), "ilpspec")


def read_model(
    source: Source, values: Mapping[str, Node], limits: Limits, ignore_unknown_values: bool = False
) -> Spec:
    for look, kind, fix in _OTHER_FILES:
        if re.match(look, source.text):
            raise error(f"this is {kind}, not a spec", Span(source, 0, 1), fix)
    format = input_format(source)
    if format == "ilpspec":
        return load_spec(source, values, limits, ignore_unknown_values)
    if values and not ignore_unknown_values:
        raise error(f"an {format.upper()} file has no parameter `{next(iter(values))}`")
    from ilpc.compiler.formats.read_lp import read_lp
    from ilpc.compiler.formats.read_mps import read_mps

    return (read_lp if format == "lp" else read_mps)(source, limits)
