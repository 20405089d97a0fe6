"""Reads numbers as spreadsheets write them, with the decimal mark that the whole file shows."""

import re
from collections.abc import Iterable

from ilpc.dsl.base.errors import Diagnostic, IlpcError, error, warning
from ilpc.dsl.base.meter import paced
from ilpc.dsl.data.scalars import Receiver
from ilpc.dsl.data.table.cells import Cell
from ilpc.dsl.tree.syntax import Number

_PLAIN = str.maketrans("−–－＋．，０１２３４５６７８９\xa0\u2009\u202f’", "---+.,0123456789   '")
_TRUTHS = {"true": "1", "false": "0"}


def _number_pattern(mark: str, groups: str) -> re.Pattern[str]:
    """The pattern of a number with this decimal `mark`, and one of `groups` between thousands."""
    grouped = rf"[1-9][0-9]{{0,2}}(?P<group>[{groups}])(?:[0-9]{{3}}(?P=group))*[0-9]{{3}}"
    lakhs = r"|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}" if mark == "." else ""
    return re.compile(
        rf"(?P<sign>[+-]?)(?=[{mark}]?[0-9])(?P<whole>[0-9]*|{grouped}{lakhs})"
        rf"(?:[{mark}](?P<fraction>[0-9]*))?(?P<exponent>[eE][+-]?[0-9]+)?"
    )


_SPELLINGS = {".": _number_pattern(".", ", '"), ",": _number_pattern(",", ". '")}
_MARKS = {".": "point", ",": "comma"}
_NOT_NUMBERS = (
    (r".*[0-9]\s*[%‰]", "a percentage", "write 12% as 0.12 or as 12, whichever the spec expects"),
    (r"(?=.*[0-9]).*[$€£¥₹₩₽¢].*", "an amount of money", "take out the currency sign"),
    (
        r"[0-9]{1,4}([-/.])\w{1,3}\1[0-9]{1,4}\b.*|[0-9]+:[0-9]{2}\b.*"
        r"|[0-9]{1,2}[-. ]+[A-Z][a-z]{2}",
        "a date or a time",
        "write it as a count of days or minutes",
    ),
    (r"[0-9]+/[0-9]+", "a date or a fraction", "write it as a decimal"),
    (r"\([0-9., ]+\)|[0-9., ]+-", "an accountant's way to write a loss", "put a minus in front"),
    (r"#[A-Z/0]+[!?]?|#+", "a spreadsheet's error", "mend the cell, and save the file again"),
    (r"(?i)n/?a|nan|null|none|-|[+-]?inf(inity)?", "no number", "write a number in its place"),
    (r"[-+]?[0-9][0-9., ]*[^\W\d]\D*", "a number with a unit", "take out the unit"),
)


def readings(text: str) -> dict[str, str]:
    """For each decimal mark under which `text` is a number, that number as a plain decimal."""
    if text.isascii() and text.isdigit():
        return {".": text, ",": text}
    text = _TRUTHS.get(text.lower()) or text.translate(_PLAIN)
    found = {}
    for mark, spelling in _SPELLINGS.items():
        if parts := spelling.fullmatch(text):
            whole = re.sub(r"\D", "", parts["whole"])
            fraction, exponent = parts["fraction"] or "", parts["exponent"] or ""
            found[mark] = f"{parts['sign']}{whole}.{fraction}{exponent}"
    return found


def is_numeral(text: str) -> bool:
    """Whether `text` is a number, with a decimal point or with a decimal comma."""
    return bool(readings(text))


def decimal_mark(cells: Iterable[Cell], separator: str, warnings: list[Diagnostic]) -> str:
    """Whether a CSV file writes decimals with `.` or `,`, judged by all its numeric `cells`.

    It is `.` if no cell shows which. A file that uses both is an error. If only ambiguous cells
    such as `1,234` have a mark, the file's `separator` decides whether that passes, adds to
    `warnings` or is an error.
    """
    shown: dict[str, Cell] = {}
    doubtful: dict[bool, Cell] = {}
    for cell in paced(cells):
        if not cell.text.isdigit():
            found = readings(cell.text)
            if len(found) == 1:
                shown.setdefault(next(iter(found)), cell)
            elif len(set(found.values())) == 2:
                doubtful.setdefault("," in cell.text, cell)
    if len(shown) == 2:
        raise _mixed_marks_error(shown)
    if doubtful and not shown:
        warnings += _doubt_mark(doubtful, separator)
    return next(iter(shown), ".")


def read_number(cell: Cell, mark: str, receiver: Receiver) -> Number:
    """The node for the cell's number. For a date, a percentage and so on, the error says so."""
    if plain := readings(cell.text).get(mark):
        return receiver.number(plain, cell.span)
    for look, kind, fix in _NOT_NUMBERS:
        if re.fullmatch(look, cell.text[:100]):
            message = f"`{receiver.name}` holds `{cell.text[:40]}`, which is {kind}"
            raise error(message, cell.span, fix)
    raise receiver.no_number(cell.text, cell.span, receiver.text_fix)


def _mixed_marks_error(shown: dict[str, Cell]) -> IlpcError:
    """The error that one cell needs a decimal point, and another a decimal comma."""
    (mark, first), (other, second) = sorted(shown.items(), key=lambda each: each[1].span.start)
    message = (
        f"`{second.text[:40]}` needs the decimal mark to be a {_MARKS[other]}, "
        f"and `{first.text[:40]}` on line {first.span.line} a {_MARKS[mark]}"
    )
    return error(message, second.span, "write every number with the same decimal mark")


def _doubt_mark(doubtful: dict[bool, Cell], separator: str) -> list[Diagnostic]:
    """Report that a file's numbers such as `1,234` or `1.234` may be decimals or thousands.

    Depending on the file's `separator`, it returns no warning or one, or raises an error.
    `doubtful[True]` is such a cell with a comma, and `doubtful[False]` one with a point.
    """
    has_comma = True in doubtful
    cell = doubtful[has_comma]
    if separator in ", " and not has_comma:
        return []
    whole = re.sub(r"[.,]", "", cell.text)
    fix = f"write {whole} with no mark, or if it is a decimal, add a zero: {cell.text}0"
    if separator == ";" or (has_comma and separator != ","):
        message = f"`{cell.text}` may be {whole} or a decimal, and no other number shows which"
        raise error(message, cell.span, fix)
    meaning = f"{whole}, and not as a decimal" if has_comma else f"a decimal, and not as {whole}"
    return [warning(f"`{cell.text}` is read as {meaning}", cell.span, fix)]
