"""Checks a stored knapsack row, or a stored family of instances, from its file alone."""

from collections.abc import Iterator

from ilpc.check.report import Finding, Report, in_time
from ilpc.check.stored.filling import check_filling
from ilpc.check.stored.row import check_row, read_row
from ilpc.dsl.base.errors import error
from ilpc.engine.terms import GroundTerm
from ilpc.formats.read.stored_json import JsonField

_OF_A_ROW = {"format", "stage", "variables", "rows", "digits"}
_OF_A_FAMILY = {"format", "problem", "bins", "knapsack", "counts", "guesses"}


def check_stored(document: JsonField) -> Report:
    """Check the JSON of a knapsack row or of a bin packing family, and say what was not read."""
    if document.entry("packing").value is not None:
        raise error("this file holds a packing", fix="use `ilpc reduce FORMULA --packing FILE`")
    if document.entry("problem").value not in (None, "bin-packing"):
        raise document.entry("problem").wrong('"bin-packing": no other target holds its digits')
    is_family = any(key in document.of(dict) for key in _OF_A_FAMILY - _OF_A_ROW)
    stored = document.entry("knapsack") if is_family else document
    unread = ["that the equations are those of a spec", *_other_fields(stored, _OF_A_ROW)]
    if is_family:
        unread += ["that the counts and the ranges of the guesses are those of a reduction"]
        unread += _other_fields(document, _OF_A_FAMILY)

    def findings() -> Iterator[Finding]:
        """Read the file, and yield the findings on its row and, for a family, on its counts."""
        row = read_row(stored)
        family = _read_family(document, row.columns) if is_family else None
        yield check_row(row, document.meter.limits)
        if family:
            yield check_filling(row.digits, *family)

    return Report(in_time(findings()), unread=tuple(unread))


def _other_fields(stored: JsonField, read: set[str]) -> list[str]:
    """A list with one phrase that names the object's fields beyond `read`, or else empty."""
    present = (key for key, value in stored.of(dict).items() if value is not None)
    others = [f"`{key}`" for key in present if key not in read]
    return [f"the field{'s' if len(others) > 1 else ''} {', '.join(others)}"] if others else []


def _read_family(
    document: JsonField, columns: list[str]
) -> tuple[int, dict[str, GroundTerm], list[tuple[str, int, int]]]:
    """Read a stored family's number of bins, its counts by column, and its guesses with ranges."""
    bins = document.entry("bins").integer()
    if bins < 1:
        raise document.entry("bins").wrong("at least 1")
    guesses: list[tuple[str, int, int]] = []
    places: dict[str, int] = {}
    for guess in document.entry("guesses").items():
        name = guess.entry("name").of(str)
        if name in places:
            raise guess.entry("name").wrong("a name that no other guess has")
        places[name] = len(guesses)
        guesses.append((name, guess.entry("lower").integer(), guess.entry("upper").integer()))
    listed = document.entry("counts")
    if unmatched := listed.of(dict).keys() ^ set(columns):
        raise listed.wrong(f"one for each item type and no other, unlike for `{min(unmatched)}`")
    counts = {}
    for name in columns:
        terms = listed.entry(name).entry("terms").integers(places)
        constant = listed.entry(name).entry("const").integer()
        counts[name] = GroundTerm(constant, {places[guess]: a for guess, a in terms.items()})
    return bins, counts, guesses
