"""Handles data files that are not UTF-8.

Bytes that do not decode all look alike, so the members that hold them would merge.
"""

import re
from dataclasses import replace

from ilpc.dsl.base.errors import Diagnostic, error, warning
from ilpc.dsl.base.source import Source, Span
from ilpc.dsl.data.kinds import Kind

_OUTSIDE_DZN_COMMENTS = (
    r"""(?>[^%/"'\ufffd]+|%.*|/\*[\s\S]*?(?:\*/|\Z)|"(?:[^"\\\n\ufffd]|\\.)*+"?|[/'])*+"""
)
# What `byte_by_byte` makes of the no-break space that a spreadsheet puts between thousands.
_BETWEEN_THOUSANDS = r"(?<=[0-9])\u01a0(?=[0-9]{3})"


def decode_again_if_needed(source: Source, kind: Kind) -> tuple[Source, tuple[Diagnostic, ...]]:
    """Decode a data file again as Windows-1252 if it is not valid UTF-8.

    Returns the source to use, and a warning if it was decoded again. It is an error if the file
    cannot be Windows-1252 either, as when it also has UTF-8 letters. Bad bytes in the comments of a
    `.dzn` file are ignored.
    """
    first = source.text.find("\ufffd")
    if first >= 0 and kind == "dzn":
        found = re.match(_OUTSIDE_DZN_COMMENTS + "\ufffd", source.text)
        first = found.end() - 1 if found else -1
    if first < 0:
        return source, ()
    span, fix = Span(source, first, first + 1), "save the file as UTF-8"
    legacy = source.byte_by_byte()
    retype = f"type it again, and {fix}"
    if legacy is None or "\ufffd".encode() in source.saved:
        raise error("this character was lost in decoding, so members may have merged", span, retype)
    if len(re.findall(r"[^\0-\x7f\ufffd]", source.text)) >= source.text.count("\ufffd"):
        raise error("this is not UTF-8, though other letters here are", span, retype)
    legacy = replace(legacy, text=re.sub(_BETWEEN_THOUSANDS, "\xa0", legacy.text))
    return legacy, (warning("this is not UTF-8, so the file is read as Windows-1252", span, fix),)
