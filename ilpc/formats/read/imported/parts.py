"""What an LP or MPS file can state."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple, TypeAlias, TypeGuard

from ilpc.dsl.base.errors import error
from ilpc.dsl.base.numbers import INFINITY, Exact, Extended
from ilpc.dsl.base.source import Span

FUNCTIONS = ("MAX", "MIN", "ABS", "AND", "OR")
SET_TYPE = re.compile(r"[sS]\d")
Ends: TypeAlias = tuple[Extended | None, Extended | None]


def ends_of(sense: str, value: Extended) -> Ends:
    """The (lower, upper) limits that a comparison with `value` sets: `<= 3` gives (None, 3).

    `=` sets both, and `<` means `<=`.
    """
    return (None if "<" in sense else value), (None if ">" in sense else value)


@dataclass(slots=True)
class ImportedColumn:
    """A column of an LP or MPS file, with its bounds.

    `semi` is where the file says that the column may be 0, whatever its bounds.
    """

    span: Span
    low: Extended = 0
    high: Extended = INFINITY
    is_integer: bool = False
    semi: Span | None = None


ColumnsByName: TypeAlias = Mapping[str, ImportedColumn]


@dataclass(slots=True)
class Expression:
    """A sum of linear terms, products of two columns and a constant, by column name."""

    span: Span
    terms: dict[str, Exact] = field(default_factory=dict)
    constant: Exact = 0
    products: dict[tuple[str, str], Exact] = field(default_factory=dict)

    def add(self, name: str, coefficient: Exact) -> None:
        """Add the term `coefficient * name`."""
        self.terms[name] = self.terms.get(name, 0) + coefficient

    def add_product(self, first: str, second: str, coefficient: Exact) -> None:
        """Add the term `coefficient * first * second`."""
        pair = min(first, second), max(first, second)
        self.products[pair] = self.products.get(pair, 0) + coefficient

    def factors(self) -> Iterator[str]:
        """The columns that occur in a product whose coefficient is not 0."""
        return chain.from_iterable(pair for pair, size in self.products.items() if size)

    def mentioned(self) -> Iterator[str]:
        """The columns that occur with a coefficient other than 0, perhaps repeated."""
        return chain((name for name, size in self.terms.items() if size), self.factors())

    def negated(self) -> "Expression":
        """A copy with the sign of every coefficient and of the constant reversed."""
        terms = {name: -size for name, size in self.terms.items()}
        products = {pair: -size for pair, size in self.products.items()}
        return Expression(self.span, terms, -self.constant, products)


class Indicator(NamedTuple):
    """A row's condition `column = value`, and the arrow from it to the row: `->`, `<-`, `<->`."""

    column: str
    value: Exact
    arrow: str
    span: Span


@dataclass(slots=True)
class ImportedRow:
    """The row `low <= left <= high` of an LP or MPS file. Either end may be infinite."""

    label: str | None
    left: Expression
    low: Extended
    high: Extended
    indicator: Indicator | None = None

    @property
    def span(self) -> Span:
        """Where the file states this row."""
        return self.left.span

    def mentioned(self) -> Iterator[str]:
        """The columns that the row depends on, with that of its indicator."""
        return chain(self.left.mentioned(), [self.indicator.column] if self.indicator else ())


@dataclass(slots=True)
class OrderedSet:
    """A special ordered set: at most `size` members are not 0, and they are adjacent by weight."""

    label: str | None
    span: Span
    size: int
    weights: dict[str, Exact] = field(default_factory=dict)

    @classmethod
    def of_type(cls, label: str | None, word: str, span: Span) -> "OrderedSet":
        """An empty set of the type that `word` names, which must be `S1` or `S2`."""
        if word.upper() not in ("S1", "S2"):
            raise error(f"a set of type `{word[:40]}` is not supported", span, "use S1 or S2")
        return cls(label, span, int(word[1]))

    def add(self, name: str, weight: Exact | None, span: Span) -> None:
        """Add a column as a member. With no weight, its position in the set is its weight."""
        if name in self.weights:
            raise error(f"`{name}` is in this set twice", span)
        self.weights[name] = len(self.weights) + 1 if weight is None else weight

    def mentioned(self) -> Iterator[str]:
        """The names of the set's members."""
        return iter(self.weights)


@dataclass(slots=True)
class GeneralConstraint:
    """A constraint such as `r = MAX(x, y, 3)`. The first of `columns` is the result."""

    label: str | None
    span: Span
    name: str
    columns: list[str] = field(default_factory=list)
    constants: list[Extended] = field(default_factory=list)

    def __post_init__(self) -> None:
        """Refuse a function that ilpc does not read."""
        if self.name not in FUNCTIONS:
            message = f"the general constraint `{self.name[:40]}` is not supported"
            raise error(message, self.span, notes=["ilpc reads " + ", ".join(FUNCTIONS)])

    def mentioned(self) -> Iterator[str]:
        """The names of the result and of the columns among the arguments."""
        return iter(self.columns)


Restriction: TypeAlias = ImportedRow | OrderedSet | GeneralConstraint


def is_linear(row: Restriction) -> TypeGuard[ImportedRow]:
    """Whether the constraint is a row with no indicator and no product."""
    return isinstance(row, ImportedRow) and not (row.indicator or row.left.products)
