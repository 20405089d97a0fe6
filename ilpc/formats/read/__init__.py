r"""Readers: the text of a spec, an LP file or an MPS file goes in, and a `Spec` comes out.

The format is told from the content, and from the file's name only where that leaves doubt.

>>> from ilpc.dsl.base.source import Source
>>> from ilpc.formats.read import input_format
>>> texts = "var x in 0..3", "Maximize\n x\nSubject To\n x <= 3\nEnd", "NAME m\nROWS\n N cost"
>>> [input_format(Source.from_text(text)) for text in texts]
['ilpspec', 'lp', 'mps']
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import PurePath

from ilpc.compiler.operators import SIGNATURES
from ilpc.dsl.base.errors import Diagnostic, error, warning
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.source import Source, Span
from ilpc.dsl.loader import load_spec, written_statements
from ilpc.dsl.tree.statements import Spec, Statement, Supply
from ilpc.formats.read import file_kinds

# A line up to the first byte outside a comment that did not decode.
_UNDECODED = {"lp": r"(?m)^[^\\\n\ufffd]*+\ufffd", "mps": r"(?m)^(?!\*)[^\n\ufffd]*+\ufffd"}


def input_format(source: Source) -> str:
    """The source's format, `lp`, `mps` or `ilpspec`: by content, or in doubt by file name."""
    named = _format_by_extension(source)
    return file_kinds.solver_format(source.text, named) or _likeliest_format(source, named)


def _likeliest_format(source: Source, named: str | None) -> str:
    """Guess `ilpspec`, `lp` or `mps` for text that is not plainly LP or MPS.

    `named` is the format that the file's extension suggests, if any.
    """
    if file_kinds.has_spec_statements(source.text):
        return "ilpspec"
    return named or file_kinds.faulty_solver_format(source.text) or "ilpspec"


def read_model(
    source: Source, supply: Supply, limits: Limits, ignore_unknown_values: bool = False
) -> Spec:
    """Read a spec, an LP file or an MPS file. `supply` gives the parameters' values and data."""
    named = _format_by_extension(source)
    format = file_kinds.solver_format(source.text, named)
    if format is None or "\0" in source.text[:300]:
        file_kinds.refuse_other_kinds(source)
    format = format or _likeliest_format(source, named)
    if format == "ilpspec":
        return load_spec(source, supply, limits, SIGNATURES, ignore_unknown_values)
    if not ignore_unknown_values and (values := supply(()).values):
        raise error(f"an {format.upper()} file has no parameter `{next(iter(values))}`")
    from ilpc.formats.read.lp.reader import read_lp
    from ilpc.formats.read.mps.reader import read_mps

    source, warnings = _with_encoding_checked(source, format)
    spec = (read_lp if format == "lp" else read_mps)(source, limits)
    return replace(spec, warnings=(*warnings, *spec.warnings))


def statements_of(source: Source, limits: Limits) -> list[Statement]:
    """Parse a spec into its statements, as they are written.

    An LP or MPS file gives an empty list, since nothing in it takes data.
    """
    return written_statements(source, limits) if input_format(source) == "ilpspec" else []


def _format_by_extension(source: Source) -> str | None:
    """`lp` or `mps` if the file's name says so, under any `.gz`, `.bz2` or `.xz`, or else None."""
    unpacked = re.sub(r"(\.gz)?(\.bz2|\.xz)?$", "", str(source.path or "").lower())
    return {".lp": "lp", ".mps": "mps"}.get(PurePath(unpacked).suffix)


def _with_encoding_checked(source: Source, format: str) -> tuple[Source, list[Diagnostic]]:
    """The source, decoded so that its names stay distinct, with warnings of doubtful names.

    Bytes that do not decode all look alike, so the names that hold them would merge. Such a file is
    read as Windows-1252, or refused.
    """
    line = "\ufffd" in source.text and re.search(_UNDECODED[format], source.text)
    if not line:
        return source, [*_respelling_warnings(source), *_odd_space_warnings(source, format)]
    span = Span(source, line.end() - 1, line.end())
    mark = "\\" if format == "lp" else "*"
    fix = f"save the file as UTF-8, or start it with a line such as `{mark} ENCODING=ISO-8859-1`"
    legacy = source.byte_by_byte()
    if legacy is None or "\ufffd".encode() in source.saved:
        raise error("this character was lost in decoding, so names may have merged", span, fix)
    return legacy, [warning("this is not UTF-8, so the file is read as Windows-1252", span, fix)]


def _odd_space_warnings(source: Source, format: str) -> Iterator[Diagnostic]:
    """Warn of a name that occurs both with and without an unusual space; raise if that recurs.

    A no-break space is a space in a pasted file, and to a solver a letter of a name.
    """
    text = source.text
    is_plain = text.isascii() and not any(separator in text for separator in "\x1c\x1d\x1e\x1f")
    if is_plain or not re.search(r"[^\S\t-\r ]", text):
        return
    comment = r"\\.*" if format == "lp" else r"^\*.*"
    spellings: dict[str, dict[str, list[int]]] = {}
    for found in re.finditer(rf"(?m){comment}|^\s+|([^\t-\r \\]+)", source.text):
        if found[1] and re.fullmatch(r"\s*[^\W\d]\S*\s*", found[1]):
            words = spellings.setdefault(found[1].strip(), {})
            words.setdefault(found[1], []).append(found.start())
    odd = [
        (places, word)
        for name, words in spellings.items()
        for word, places in words.items()
        if len(words) > 1 and word != name
    ]
    if odd:
        places, word = max(odd, key=lambda each: len(each[0]))
        space = next(ord(letter) for letter in word if letter.isspace())
        message = f"the U+{space:04X} beside `{word.strip()}` may be a space, or part of a name"
        span, fix = Span(source, places[0], places[0] + len(word)), "take it out, or rename this"
        if len(places) > 1:
            raise error(message, span, fix)
        yield warning(f"{message}; it is read as a space", span, fix)


def _respelling_warnings(source: Source) -> Iterator[Diagnostic]:
    """Warn of the first name that the file encodes in two ways, as Unicode allows for `é`.

    The two are one name here, and two to a solver.
    """
    text = "" if source.saved.isascii() else source.saved.decode(errors="replace")
    if not unicodedata.is_normalized("NFC", text):
        words = dict.fromkeys(re.split(r"[\s:*^+<>=-]+", text))
        spellings = Counter(unicodedata.normalize("NFC", word) for word in words)
        if name := next((name for name, count in spellings.items() if count > 1), None):
            start = max(source.text.find(name), 0)
            message = f"`{name}` is encoded in two ways, and both are read as one name"
            yield warning(message, Span(source, start, start + len(name)), "rename one of them")
