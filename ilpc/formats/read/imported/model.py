"""Collects what an LP or MPS file says, and makes a `Spec` of it."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import filterfalse

from ilpc.dsl.base import numbers
from ilpc.dsl.base.errors import Diagnostic, counted, error, warning
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.meter import Meter, tick
from ilpc.dsl.base.numbers import INFINITY, Exact, Extended, is_finite, known_whole, magnitude
from ilpc.dsl.base.source import Source, Span
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.formats.common.marks import change_to_the_objective, is_our_own
from ilpc.formats.read.imported import formulas, needed_bounds, statements
from ilpc.formats.read.imported.parts import (
    Expression,
    ImportedColumn,
    ImportedRow,
    Restriction,
    is_linear,
)
from ilpc.formats.read.imported.rounding import rounded_from
from ilpc.formats.read.imported.whole_columns import continuous_columns, fold_range_columns

_ALIAS = re.compile(r"^[\\*] column (\S+)(?: ([+-]) (\d+))? is the spec's (.+)$", re.MULTILINE)
_NUMBER = re.compile(r"(?i)[+-]?(?:(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[ed][+-]?[0-9]+)?|inf(?:inity)?)")
_FORTRAN_EXPONENTS = str.maketrans("dD", "ee")
_INFINITY_WORD = re.compile(r"(?i)[+-]?inf(?:inity)?")
# Solvers take a bound from here up for none, and refuse a coefficient well before it.
HUGE = 10**20
_LARGE = 10**15
_ALWAYS_INFINITE = (10**20, 10**30, 10**100)
_PYOMO_INFINITY = 10**21
_LARGEST_DOUBLES = 10**308


def is_number(text: str) -> bool:
    """Whether `text` is a number as LP and MPS files write it, or a word for infinity."""
    return bool(_NUMBER.fullmatch(text))


class ImportedModel:
    """The columns, constraints, objective and warnings that a reader has found in a file."""

    def __init__(self, source: Source, limits: Limits) -> None:
        """Start an empty model, for an LP or MPS reader to fill from `source`."""
        self.source = source
        self.limits = limits
        self._meter = Meter(limits)
        self.columns: dict[str, ImportedColumn] = {}
        self.restrictions: list[Restriction] = []
        self.sense = "minimize"
        self.goal: Expression | None = None
        self._is_our_own = is_our_own(source.text)
        # The numbers read so far, by their text.
        self.numbers: dict[str, Exact] = {}
        self._stand_ins: dict[Extended, Span] = {}
        self._warnings: dict[str, Diagnostic] = {}
        self._warned: Counter[str] = Counter()

    def warn(self, kind: str, message: str, span: Span, fix: str | None = None) -> None:
        """Record a warning about the file. Only the first of each `kind` is shown, with a count.

        `kind` is a plural noun for that count, such as "user cuts".
        """
        self._warned[kind] += 1
        if kind not in self._warnings:
            self._warnings[kind] = warning(message, span, fix)

    def number(self, text: str, span: Span) -> Exact:
        """Parse a decimal exactly. Warn if it looks like a simpler number that was rounded."""
        tick()
        if text in self.numbers:
            return self.numbers[text]
        decimal = text.translate(_FORTRAN_EXPONENTS)
        try:
            value = self.numbers[text] = self._meter.number(decimal, span)
        except ValueError:
            raise error(f"`{text[:40]}` is not a number", span) from None
        if len(text) > 10 and not self._is_our_own and (meant := rounded_from(decimal)):
            message = f"{text} is {meant}; it is read exactly as it is written"
            fix = "write the number that is meant, or scale the row to whole numbers"
            self.warn("different rounded numbers", message, span, fix)
        return value

    def bound(self, text: str, span: Span) -> Extended:
        """Parse a bound or a right-hand side, where `inf` and the likes of 1e30 are infinite."""
        if text not in self.numbers and _INFINITY_WORD.fullmatch(text):
            return -INFINITY if text[0] == "-" else INFINITY
        value = self.number(text, span)
        if -HUGE < value < HUGE or (self._is_our_own and text.lstrip("-").isdigit()):
            return value
        if not re.search("[eEdD]", text):
            message = "this is read as the number it is, though solvers take it for no bound"
            self.warn("such numbers", message, span, "write `inf` for no bound")
        elif magnitude(value) in _ALWAYS_INFINITE:
            return INFINITY * value
        else:
            self._stand_ins.setdefault(magnitude(value), span)
        return value

    def open_ends(
        self, low: Extended, high: Extended, sizes: Iterable[Exact] = ()
    ) -> tuple[Extended, Extended]:
        """The bounds `low` and `high`, with a huge number that means "no bound" made infinite.

        An example is 10E20. It stays a number if the other bound, or one of the row's coefficients
        `sizes`, is of its order.
        """
        if not self._stand_ins or low >= _LARGE or high <= -_LARGE:
            return low, high
        if any(magnitude(size) >= _LARGE for size in sizes):
            return low, high
        return self._open_end(low), self._open_end(high)

    def _open_end(self, end: Extended) -> Extended:
        """Turn a bound that the file wrote as a huge number for "no bound" into ±infinity.

        That may give a warning. Any other bound is returned as it is.
        """
        span = self._stand_ins.get(magnitude(end))
        if span and _PYOMO_INFINITY != magnitude(end) < _LARGEST_DOUBLES:
            message = "this is read as no bound, as solvers read any from 1e20 up"
            self.warn("such bounds", message, span, "write `inf`, or the number in digits")
        return INFINITY * end if span else end

    def column(self, name: str, span: Span) -> ImportedColumn:
        """The column called `name`, which is added, at `span`, if it is new."""
        tick()
        if name not in self.columns:
            self.limits.check("columns", len(self.columns) + 1, "the model", span)
            self.columns[name] = ImportedColumn(span)
        return self.columns[name]

    def add(self, restriction: Restriction) -> None:
        """Add a constraint of any kind, within the limit on rows."""
        self.limits.check("rows", len(self.restrictions) + 1, "the model", restriction.span)
        self.restrictions.append(restriction)

    def add_row(self, row: ImportedRow) -> None:
        """Add a row to the model, taking limits such as 1e20 as infinite.

        A row with no finite limit and no indicator restricts nothing, and is dropped. An infinite
        limit that no value can reach is an error.
        """
        row.low, row.high = self.open_ends(row.low, row.high, row.left.terms.values())
        if row.low is INFINITY or row.high is -INFINITY:
            raise error("no value can reach this infinite right-hand side", row.span)
        if is_finite(row.low) or is_finite(row.high) or row.indicator:
            self.add(row)

    def skip_cut(self, span: Span) -> None:
        """Warn that the user cut at `span` is left out of the model."""
        message = "this user cut is left out: it is a hint to a solver, and no part of the model"
        self.warn("user cuts", message, span, "if it must hold, make it a constraint")

    def spec(self) -> st.Spec:
        """Finish the model as a `Spec`. Continuous columns and missing bounds are refused here."""
        for name, column in self.columns.items():
            column.low, column.high = self.open_ends(column.low, column.high)
            if column.low is INFINITY or column.high is -INFINITY:
                raise error(f"no value can reach the infinite bound of `{name}`", column.span)
        self._require_whole_columns()
        gaps = self._admit_zeros()
        if self.goal and (change := change_to_the_objective(self.source.text)):
            message = f"this objective is the spec's, {change}; it is read as it stands here"
            self.warn("objectives", message, self.goal.span, "use the spec for the exact one")
        spec = st.Spec(
            self.source,
            statements.column_table(self.columns),
            statements.row_table(self.restrictions, gaps, self.columns),
            statements.objective(self.sense, self.goal),
            aliases=self._aliases(),
            warnings=tuple(self._counted_warnings()),
        )
        others = filterfalse(is_linear, self.restrictions)
        needs = [need for each in others for need in needed_bounds.needs_of(each)]
        needs += needed_bounds.needs_of_products(self.goal) if self.goal else ()
        for name, gap in gaps.items():
            needs += needed_bounds.both_bounds([name], "a semi-integer column", gap.span)
        needed_bounds.require_bounds(spec, needs, self.limits)
        return spec

    def _require_whole_columns(self) -> None:
        """Raise an error if a column is neither declared integer nor forced to be.

        A continuous slack that a solver wrote only to express a ranged row is removed instead.
        """
        if continuous := continuous_columns(self.columns, self.restrictions):
            fold_range_columns(continuous, self.columns, self.restrictions, self.goal)
        if continuous := [name for name in continuous if name in self.columns]:
            raise error(
                f"the column `{continuous[0]}` is continuous, and ilpc takes only integer models",
                self.columns[continuous[0]].span,
                "declare it integer, or give it by an equation with whole coefficients",
                [f"{counted(len(continuous), 'column')} in all"] if len(continuous) > 1 else [],
            )

    def _admit_zeros(self) -> dict[str, sx.Node]:
        """Widen each semi-integer column's range to include 0.

        Returns, by column, the formula that keeps the column out of the gap between 0 and its old
        range.
        """
        gaps = {}
        for name, column in self.columns.items():
            if not column.semi:
                continue
            if gap := formulas.zero_or_within(name, column, column.semi):
                gaps[name] = gap
            if numbers.ceil(column.low) > column.high:
                message = f"the bounds of `{name}` leave no value, so it can only be 0"
                self.warn("such columns", message, column.semi, "give it a wider upper bound")
                column.low = column.high = 0
            column.low, column.high = min(column.low, 0), max(column.high, 0)
        return gaps

    def _aliases(self) -> dict[str, tuple[str, int]]:
        """Each column's name in the spec and its offset, from the comments of a file by ilpc."""
        if " is the spec's " not in self.source.text:
            return {}
        aliases = {}
        for match in _ALIAS.finditer(self.source.text):
            legal, sign, digits, name = match.groups("")
            offset = self.number(sign + (digits or "0"), Span(self.source, *match.span()))
            aliases[legal] = name, known_whole(offset)
        return aliases

    def _counted_warnings(self) -> Iterator[Diagnostic]:
        """The first warning of each kind, with a note of how many there were."""
        for kind, first in self._warnings.items():
            count = self._warned[kind]
            yield replace(first, notes=(f"{count:,} {kind} in all",) if count > 1 else ())
