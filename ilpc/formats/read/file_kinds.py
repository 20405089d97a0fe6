"""Tells from a file's content whether it is a spec, an LP or MPS file, or something else."""

import re

from ilpc.dsl.base.errors import error
from ilpc.dsl.base.source import Source

_NAME = r"[^\W\d]\w*"
_SPEC_STATEMENT = re.compile(
    rf"(?m)(?:^|;)[^\S\n]*+(?:var[^\S\n]+{_NAME}\s*(?:[,\[∈]|\b(?:in|binary|integer)\b)"
    rf"|(?:param|let|set)[^\S\n]+{_NAME}[^\S\n]*(?:[=\[#]|$)"
    rf"|(?:param|let)[^\S\n]+{_NAME}[^\S\n]*;|gadget[^\S\n]+{_NAME}\s*\("
    rf'|import[^\S\n]+(?:["“]|{_NAME}[^\S\n]*(?:[;#]|$)))'
)
_LP_OPENING = re.compile(
    r"(?i)\s*+(?>(?:\\.*\s*)*)(?:m(?:in|ax)(?:imi[sz]e|imum)?|subject\s+to)(?=[\s\\]|\Z)"
)
# Most of these are left for `re` to compile, since a spec never gets as far as them.
_LP_ROWS = r"subject\s+to|such\s+that|s\.t\.?"
_LP_SECTION = (
    rf"(?im)^[^\S\n]*+(?:{_LP_ROWS}|st\.?|bounds?|gen(?:erals?)?|int(?:egers?)?|bin(?:ary|aries)?"
    r"|end)(?=[\s\\]|\Z)(?!.*;)"
)
_NO_SPEC_LINE = rf"(?im)^[^\S\n]*+(?:{_LP_ROWS})[^\S\n]*$"
_LP_ROWS_ALONE = rf"(?im)^[^\S\n]*+(?:{_LP_ROWS}|st):?[^\S\n]*$"
_MPS_OPENING = re.compile(r"(?i)\s*+(?>(?:[*$].*\s*)*)(?:NAME|OBJSENSE?|OBJNAME|ROWS)\s")
_MPS_ROWS = r"(?im)^[^\S\n]*+ROWS(?:[^\S\n]+[*$].*|[^\S\n]*)$"

_LOOKED_AT = 50_000
_WHAT_IS_READ = "ilpc reads specs, and LP and MPS files"
_AS_LP_OR_MPS = "write it out as CPLEX LP or MPS"
# The bytes that each kind of file starts with.
_ARCHIVES = {
    "a zip archive or an Office document": rb"PK\x03\x04|PK\x05\x06",
    "a tar archive": rb"(?s).{257}ustar(?:  )?\0",
    "compressed with zstd": rb"\x28\xb5\x2f\xfd",
    "a 7z archive": rb"7z\xbc\xaf",
    "a RAR archive": rb"Rar!\x1a",
    "a compressed file": rb"\x1f[\x8b\x9d]|BZh[1-9]1AY|\xfd7zXZ|\x04\x22\x4d\x18",
}
_BINARY_FILES = _ARCHIVES | {
    "a PDF document": rb"%PDF-",
    "an image": rb"\x89PNG|\xff\xd8\xff|GIF8[79]a",
    "an Office document": rb"\xd0\xcf\x11\xe0",
    "a binary program": rb"\x7fELF",
}
_DIMACS = r"\A(?>(?:\s*c\b.*\n)*)\s*p\s+"
_LINE = r"^[ \t]*+"
_NUMBERS_LINE = r"[ \t]*+-?\d[-\d.,; \t]*+\n"
# These have lines that could be a spec's, so each is known by one that could not.
_LOOKALIKES = (
    (
        rf"\A(?![\s\S]*?{_LINE}var\b[^;\n]*\.\.[^;{{}}\n]*$)[\s\S]*?{_LINE}(?:"
        r"(?:s\.t\.|subj(?:ect)? to|minimize|maximize)\s+\w+\s*(?:\{[^;}]*\}\s*)?:[^;]*;"
        r"|(?:var|param)\s+\w+\s*\{[^;]*;|param\s+\w+\s*:=[^;]*;|set\s+\w+\s*:=[^;]*;)",
        "a model in AMPL, GMPL or ZIMPL",
        _AS_LP_OR_MPS,
    ),
    (r"^(?:from [\w.]+ import |import [\w.]+ as \w|def \w+\(.*:$)", "Python", _WHAT_IS_READ),
)
_TEXT_FILES = (
    (_DIMACS + r"cnf\s+\d", "a DIMACS formula", "use `ilpc reduce`"),
    (_DIMACS + r"(?:edges?|col)\s+\d", "a DIMACS graph", "give it to one with --data"),
    (_DIMACS + r"(?:lp|mip)\s+m", "in GLPK's own format", _AS_LP_OR_MPS),
    (_DIMACS + r"[a-z]+\s+\d+\s+\d", "a DIMACS file", _WHAT_IS_READ),
    (r'\A[\s\[]*\{\s*"', "JSON", "use `ilpc check ROW.json`, --data or --packing"),
    (r"\A(?>(?:\s*;.*\n)*)\s*\((?:set-|declare-)", "SMT-LIB", _WHAT_IS_READ),
    (r"\A\s*<[?!a-zA-Z]", "XML or HTML", _WHAT_IS_READ),
    (r"^\\(?:documentclass|begin\{)", "LaTeX", _WHAT_IS_READ),
    (r"\A\* *#variable=", "a pseudo-Boolean (OPB) problem", _AS_LP_OR_MPS),
    (r"\A[gb]\d+ \d+ \d+ \d", "an AMPL .nl file", _AS_LP_OR_MPS),
    (r"^(?:NODE_COORD|EDGE_WEIGHT)_SECTION", "a TSPLIB instance", _WHAT_IS_READ),
    (
        rf"{_LINE}(?:solve\b[^;]*\b(?:satisfy|minimize|maximize)\b[^;]*;|include\s+\"\S+\.mzn\""
        r"|(?:var\s+(?:int|bool|\S+\.\.\S+)|array\s*\[.*\]\s*of\b.*)\s*:\s*\w[^;\n]*;)",
        "a MiniZinc model",
        _AS_LP_OR_MPS,
    ),
    (rf"(?i){_LINE}solve\s+\w+\s.*\busing\s+\w", "a GAMS model", _AS_LP_OR_MPS),
    (
        r"(?i)\A(?>(?:\s+|/\*[\s\S]*?\*/|//.*)*)m(?:in|ax)(?:imi[sz]e)?\s*:[^;]*;"
        rf"|\A\s*/\* Objective function \*/|{_LINE}(?:int|bin|sec)\s+\w+(?:\s*,\s*\w+)*\s*;",
        "in lp_solve's format",
        _AS_LP_OR_MPS,
    ),
    (rf"{_LINE}var\s+\w+\s*[<>]=[^;]*;", "a model in AMPL or GMPL", _AS_LP_OR_MPS),
    (rf"\A(?:.*\n)?(?>(?:{_NUMBERS_LINE}){{2,}})[-\d.,;\s]*\Z", "a table", "give it with --data"),
)


def has_spec_statements(text: str) -> bool:
    """Whether the text has a `var`, `param`, `let`, `set`, `gadget` or `import` of a spec."""
    return bool(_SPEC_STATEMENT.search(text))


def solver_format(text: str, named: str | None) -> str | None:
    """`lp` or `mps` if the text plainly is one, or None. `named` is what the file's name says."""
    found = None
    if opening := _LP_OPENING.match(text):
        if "\\" in opening[0] or re.search(_NO_SPEC_LINE, text):
            return "lp"
        found = "lp" if re.search(_LP_SECTION, text) else None
    elif _MPS_OPENING.match(text) and re.search(_MPS_ROWS, text):
        found = "mps"
    # A spec may start with `minimize`, and may call a variable `st` or `end`.
    return found if found and (found == named or not has_spec_statements(text)) else None


def faulty_solver_format(text: str) -> str | None:
    """`lp` or `mps` if a malformed file has that format's heading for rows, or else None.

    That format's reader can best say what is wrong with the file.
    """
    if re.search(_LP_ROWS_ALONE, text):
        return "lp"
    return "mps" if re.search(_MPS_ROWS, text) else None


def refuse_other_kinds(source: Source) -> None:
    """Raise an error that says what the file is, if it is a known kind that ilpc cannot read.

    That is one line, in place of an error for each line of the file.
    """
    if kind := _other_kind(source):
        raise error(f"{source.name} is {kind[0]}, not a spec: {kind[1]}")


def _other_kind(source: Source) -> tuple[str, str] | None:
    """What kind of unreadable file this is, such as "a PDF document", with advice; or None."""
    for kind, mark in _BINARY_FILES.items():
        if re.match(mark, source.saved):
            return kind, "unpack it first" if kind in _ARCHIVES else _WHAT_IS_READ
    start = source.text[:_LOOKED_AT]
    is_spec_like = has_spec_statements(source.text)
    for look, kind, advice in _LOOKALIKES + (() if is_spec_like else _TEXT_FILES):
        if re.search(look, start, re.MULTILINE):
            return kind, advice
    controls = len(re.findall(r"[\x00-\x08\x0e-\x1f]", start))
    if controls > len(start) // 50 and not is_spec_like:
        return "a binary file", _WHAT_IS_READ
    return None
