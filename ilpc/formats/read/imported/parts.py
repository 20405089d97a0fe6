"""What an LP or MPS file can state."""

import re
from collections.abc import Iterator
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
    """Those that `sense value` gives. `<` means `<=` in an LP file."""
    return (None if "<" in sense else value), (None if ">" in sense else value)


@dataclass(slots=True)
class ImportedColumn:
    """`semi` is where the file says that the column may be 0, whatever its bounds."""

    span: Span
    low: Extended = 0
    high: Extended = INFINITY
    is_integer: bool = False
    semi: Span | None = None


@dataclass(slots=True)
class Expression:
    span: Span
    terms: dict[str, Exact] = field(default_factory=dict)
    constant: Exact = 0
    products: dict[tuple[str, str], Exact] = field(default_factory=dict)

    def add(self, name: str, coefficient: Exact) -> None:
        self.terms[name] = self.terms.get(name, 0) + coefficient

    def add_product(self, first: str, second: str, coefficient: Exact) -> None:
        pair = min(first, second), max(first, second)
        self.products[pair] = self.products.get(pair, 0) + coefficient

    def factors(self) -> Iterator[str]:
        return chain.from_iterable(pair for pair, size in self.products.items() if size)

    def mentioned(self) -> Iterator[str]:
        return chain((name for name, size in self.terms.items() if size), self.factors())

    def negated(self) -> "Expression":
        terms = {name: -size for name, size in self.terms.items()}
        products = {pair: -size for pair, size in self.products.items()}
        return Expression(self.span, terms, -self.constant, products)


class Indicator(NamedTuple):
    """`column = value`, and the arrow from there to a row: `->`, `<-` or `<->`."""

    column: str
    value: Exact
    arrow: str
    span: Span


@dataclass(slots=True)
class ImportedRow:
    """`low <= left <= high`; either end may be infinite."""

    label: str | None
    left: Expression
    low: Extended
    high: Extended
    indicator: Indicator | None = None

    @property
    def span(self) -> Span:
        return self.left.span

    def mentioned(self) -> Iterator[str]:
        return chain(self.left.mentioned(), [self.indicator.column] if self.indicator else ())


@dataclass(slots=True)
class OrderedSet:
    """At most `size` members are not 0, and they are neighbours in the order of the weights."""

    label: str | None
    span: Span
    size: int
    weights: dict[str, Exact] = field(default_factory=dict)

    @classmethod
    def of_type(cls, label: str | None, word: str, span: Span) -> "OrderedSet":
        if word.upper() not in ("S1", "S2"):
            raise error(f"a set of type `{word[:40]}` is not supported", span, "use S1 or S2")
        return cls(label, span, int(word[1]))

    def add(self, name: str, weight: Exact | None, span: Span) -> None:
        if name in self.weights:
            raise error(f"`{name}` is in this set twice", span)
        self.weights[name] = len(self.weights) + 1 if weight is None else weight

    def mentioned(self) -> Iterator[str]:
        return iter(self.weights)


@dataclass(slots=True)
class GeneralConstraint:
    """A general constraint. The first of `columns` is the function of the rest and `constants`."""

    label: str | None
    span: Span
    name: str
    columns: list[str] = field(default_factory=list)
    constants: list[Extended] = field(default_factory=list)

    def __post_init__(self) -> None:
        if self.name not in FUNCTIONS:
            message = f"the general constraint `{self.name[:40]}` is not supported"
            raise error(message, self.span, notes=["ilpc reads " + ", ".join(FUNCTIONS)])

    def mentioned(self) -> Iterator[str]:
        return iter(self.columns)


Restriction: TypeAlias = ImportedRow | OrderedSet | GeneralConstraint


def is_linear(restriction: Restriction) -> TypeGuard[ImportedRow]:
    return isinstance(restriction, ImportedRow) and not (
        restriction.indicator or restriction.left.products
    )
