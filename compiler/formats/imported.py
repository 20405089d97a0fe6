"""Collects what an LP or MPS file says, and makes a `Spec` of it."""

import re
from collections import Counter
from dataclasses import dataclass, field

from ilpc.dsl import numbers
from ilpc.dsl import statements as st
from ilpc.dsl import syntax as sx
from ilpc.dsl.errors import Diagnostic, counted, error
from ilpc.dsl.limits import Limits
from ilpc.dsl.numbers import INFINITY, is_finite
from ilpc.dsl.source import Source, Span

_ALIAS = re.compile(r"^[\\*] column (\S+)(?: ([+-]) (\d+))? is the spec's (.+)$", re.MULTILINE)
# What files write for "no bound". Any other number, however large, is taken as it stands.
_STANDS_FOR_INFINITY = re.compile(r"([+-]?)(inf(inity)?|1(\.0*)?e\+?0?(20|30|100))", re.IGNORECASE)


@dataclass
class Column:
    span: Span
    low: int = 0
    high: int = INFINITY
    is_integer: bool = False


@dataclass
class Linear:
    span: Span
    terms: dict[str, int] = field(default_factory=dict)
    constant: int = 0

    def add(self, name: str, coefficient: int) -> None:
        self.terms[name] = self.terms.get(name, 0) + coefficient


class ImportedModel:
    def __init__(self, source: Source, limits: Limits) -> None:
        self.source = source
        self.limits = limits
        self.columns: dict[str, Column] = {}
        self.constraints: list[st.Constraint] = []
        self.objective: st.Objective | None = None
        self.warnings: list[Diagnostic] = []
        self._labels: Counter[str] = Counter()

    def number(self, text: str, span: Span) -> int:
        try:
            return numbers.parse_decimal(text, self.limits.bits)
        except OverflowError:
            message = f"this number needs more bits than the limit of {self.limits.bits:,}"
            raise error(message, span, "raise the limit with --limit bits=N") from None
        except ValueError:
            raise error(f"`{text[:40]}` is not a number", span) from None

    def bound(self, text: str, span: Span) -> int:
        if infinite := _STANDS_FOR_INFINITY.fullmatch(text):
            return -INFINITY if infinite[1] == "-" else INFINITY
        return self.number(text, span)

    def column(self, name: str, span: Span) -> Column:
        if name not in self.columns:
            self.limits.check("columns", len(self.columns) + 1, "the model", span)
            self.columns[name] = Column(span)
        return self.columns[name]

    def add_row(self, label: str | None, left: Linear, low: int, high: int) -> None:
        """`low <= left <= high`; either end may be infinite."""
        span, tree = left.span, _tree(left)
        if low is INFINITY or high is -INFINITY:
            raise error("no value can reach this infinite right-hand side", span)
        ends = [sx.Number(span, end) for end in (low, high) if is_finite(end)]
        if not ends:
            return
        if low == high:
            formula = sx.Compare(span, (tree, ends[0]), ("=",))
        elif len(ends) == 2:
            formula = sx.Compare(span, (ends[0], tree, ends[1]), ("<=", "<="))
        else:
            formula = sx.Compare(span, (tree, ends[0]), (">=" if is_finite(low) else "<=",))
        label = label or f"#{len(self.constraints) + 1}"
        self._labels[label] += 1
        if self._labels[label] > 1:
            label += f"~{self._labels[label]}"
        self.constraints.append(st.Constraint(span, formula, (), label))

    def set_objective(self, sense: str, goal: Linear) -> None:
        if any(goal.terms.values()) or goal.constant:
            self.objective = st.Objective(goal.span, sense, _tree(goal))

    def spec(self) -> st.Spec:
        continuous = [
            name
            for name, column in self.columns.items()
            if not column.is_integer and not _is_fixed_to_an_integer(column)
        ]
        if continuous:
            raise error(
                f"the column `{continuous[0]}` is continuous, and ilpc takes only integer models",
                self.columns[continuous[0]].span,
                notes=[f"{counted(len(continuous), 'column')} in all"] * (len(continuous) > 1),
            )
        aliases = {
            legal: (name, numbers.parse_decimal(sign + (offset or "0"), self.limits.bits))
            for legal, sign, offset, name in _ALIAS.findall(self.source.text)
        }
        return st.Spec(
            self.source,
            tuple(_declaration(name, column) for name, column in self.columns.items()),
            tuple(self.constraints),
            self.objective,
            warnings=tuple(self.warnings),
            aliases=aliases,
        )


def _is_fixed_to_an_integer(column: Column) -> bool:
    return column.low == column.high and is_finite(column.low) and column.low.denominator == 1


def _declaration(name: str, column: Column) -> st.Variables:
    if column.low is INFINITY or column.high is -INFINITY:
        raise error(f"no value can reach the infinite bound of `{name}`", column.span)
    low, high = (
        sx.Number(column.span, end) if is_finite(end) else None
        for end in (numbers.ceil(column.low), numbers.floor(column.high))
    )
    return st.Variables(column.span, name, (), low, high, may_be_unbounded=True)


def _tree(linear: Linear) -> sx.Node:
    span = linear.span
    parts: list[sx.Node] = []
    for name, coefficient in linear.terms.items():
        part: sx.Node = sx.Variable(span, name)
        if abs(coefficient) != 1:
            part = sx.Multiply(span, (sx.Number(span, abs(coefficient)), part))
        parts.append(sx.Negate(span, part) if coefficient < 0 else part)
    if linear.constant or not parts:
        parts.append(sx.Number(span, linear.constant))
    return sx.Add(span, tuple(parts)) if len(parts) > 1 else parts[0]
