"""Tells what kind of data a file holds: by its name, and by its content."""

import re
from typing import Literal, TypeAlias

from ilpc.dsl.base.errors import error
from ilpc.dsl.base.source import Source

Kind: TypeAlias = Literal["json", "table", "dzn", "graph"]

_EXTENSIONS: dict[str, Kind] = {
    "json": "json",
    "csv": "table",
    "tsv": "table",
    "tab": "table",
    "dzn": "dzn",
    "col": "graph",
    "clq": "graph",
}
_OPENINGS: tuple[tuple[str, Kind], ...] = (
    (r"\A\s*+(?:\{|\[\s*+[-\d\"\[\]{tfn])", "json"),
    (r"(?im)^[ \t]*+p[ \t]+(?:edges?|col)[ \t]+\d", "graph"),
    (r"\A(?>\s+|%.*|/\*[\s\S]*?\*/)*+(?!(?i:sep)=\W?$)(?:[^\W\d]\w*+|'.+?')\s*=", "dzn"),
)
_LOOKED_AT = 50_000
_WHAT_IS_READ = "--data reads JSON, CSV, TSV, MiniZinc's .dzn and DIMACS graphs"
_WORKBOOK = (
    rb"(?s)PK\x03\x04.*?(?:xl/workbook|opendocument\.spreadsheet|Index/Document\.iwa|Index\.zip)"
    rb"|\xd0\xcf\x11\xe0.*?(?:W\0o\0r\0k\0b|B)\0o\0o\0k\0"
    rb"|.{0,9}<\?xml.{0,2000}?(?:office:spreadsheet|Excel\.Sheet|opendocument\.spreadsheet)"
)
_BINARY_MARK = (
    rb"PK\x03\x04|PK\x05\x06|%PDF-|\x89PNG|\xff\xd8\xff|\xd0\xcf\x11\xe0|\x28\xb5\x2f\xfd"
)
_OTHER_TEXTS = (
    (r"(?i)\A\s*+<(?:[?!]|html|table)", "XML or HTML"),
    (r"^[ \t]*+p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+[ \t]*$", "a DIMACS file with no `p edge` line"),
    (r"^[ \t]*+(?:param|set)\b[^;\n]*:=", "data for AMPL or GMPL"),
)


def kind_of(source: Source) -> Kind:
    """Tell the format of a data file by its extension or content. Other formats are an error."""
    if re.match(r'\s*+\{\s*+["}]', source.text):
        return "json"
    start = source.text[:_LOOKED_AT]
    if re.match(_WORKBOOK, source.saved):
        raise error(f"{source.name} is a workbook: save the sheet as CSV, and give that file")
    controls = len(re.findall(r"[\x00-\x08\x0e-\x1a]", start))
    if re.match(_BINARY_MARK, source.saved) or controls > 2 + len(start) // 50:
        raise error(f"{source.name} is a binary file: {_WHAT_IS_READ}")
    extension = re.search(r"\.(\w+?)(?:\.gz|\.bz2|\.xz)?$", str(source.path or "").lower())
    if extension and extension[1] in _EXTENSIONS:
        return _EXTENSIONS[extension[1]]
    for opening, kind in _OPENINGS:
        if re.search(opening, start, re.MULTILINE):
            return kind
    for look, other in _OTHER_TEXTS:
        if re.search(look, start, re.MULTILINE):
            raise error(f"{source.name} is {other}: {_WHAT_IS_READ}")
    return "table"
