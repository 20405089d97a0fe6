"""Pairs the variables of two models whose names differ only in how the indices are written."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ilpc.compiler.pipeline import Pipeline
from ilpc.dsl.base.meter import paced
from ilpc.formats.common.export_names import ExportNames
from ilpc.formats.common.index_spellings import element_of, spellings
from ilpc.formats.common.marks import is_our_own
from ilpc.formats.read import input_format

# Columns that Pyomo and PuLP add to an objective with no variable.
_PLACEHOLDERS = ("ONE_VAR_CONSTANT", "__dummy")
_WITH_INTEGERS = re.compile(r"(.+)\((~?\d+(?:,~?\d+)*)\)")


class Place(NamedTuple):
    """A variable's number in its problem, and what to add to its value to get the spec's."""

    number: int
    offset: int


class SharedNames:
    """The variables of one model that may be shared, by their names as it writes them."""

    def __init__(self, pipeline: Pipeline, names: Sequence[str]) -> None:
        """Index by name those of a model's variables that may be paired with another model's.

        Helpers of ilpc or of a gadget, and the placeholder columns of modelling tools, are left
        out.
        """
        self.linear, spec = pipeline.linear.model, pipeline.spec
        self.is_a_spec = input_format(spec.source) == "ilpspec"
        # What ilpc numbered, or a gadget declared, is a helper even if the other has that name.
        private = r"^[^\[]*[#.]" if self.is_a_spec else r"#\d|^constant_one$"
        has_private = self.is_a_spec or is_our_own(spec.source.text)
        self.places: dict[str, Place] = {}
        for index, column in paced(enumerate(names)):
            name, offset = spec.aliases.get(column, (column, 0))
            is_placeholder = not self.is_a_spec and name in _PLACEHOLDERS
            if not (is_placeholder or (has_private and re.search(private, name))):
                self.places.setdefault(name, Place(index, offset))


class Pairing(NamedTuple):
    """Which variables of two models are the same.

    `pairs` leads from a name of the first model to its partner, in the first's order. `ambiguous`
    has the names of the first that stay alone, though each may be one of those listed.
    """

    pairs: dict[str, str]
    ambiguous: dict[str, list[str]]


def paired(first: SharedNames, second: SharedNames) -> Pairing:
    """Pair the variables of two models, equal names first.

    Of the rest, two are paired if each could be the other, and no third.
    """
    pairs = {name: name for name in first.places if name in second.places}
    ambiguous: dict[str, list[str]] = {}
    # Nobody but a person chooses the names in a spec, so those of two specs must be equal.
    if first.is_a_spec and second.is_a_spec:
        return Pairing(pairs, ambiguous)
    for links in (_links_by_brackets, _links_by_tools):
        taken = set(pairs.values())
        mine = [name for name in first.places if name not in pairs]
        theirs = [name for name in second.places if name not in taken]
        if not (mine and theirs):
            break
        partners = defaultdict[str, set[str]](set)
        for own, other in links(first, mine, set(theirs)):
            partners[own].add(other)
        for other, own in links(second, theirs, set(mine)):
            partners[own].add(other)
        rivals = Counter(other for others in partners.values() for other in others)
        ambiguous = {}
        for own in filter(partners.__contains__, mine):
            other, *more = found = sorted(partners[own])
            if more or rivals[other] > 1:
                ambiguous[own] = found
            else:
                pairs[own] = other
    return Pairing({name: pairs[name] for name in first.places if name in pairs}, ambiguous)


def _links_by_brackets(
    _: SharedNames, names: list[str], others: set[str]
) -> Iterator[tuple[str, str]]:
    """Yield each name with the one in `others` that differs only by its kind of brackets.

    `x(1,~2)` can only be `x[1,-2]`, whatever else either model has.
    """
    for name in paced(names):
        found = _WITH_INTEGERS.fullmatch(name)
        if found and (other := f"{found[1]}[{found[2].replace('~', '-')}]") in others:
            yield name, other


def _links_by_tools(
    side: SharedNames, names: list[str], others: set[str]
) -> Iterator[tuple[str, str]]:
    """Yield each name with each one in `others` that a modelling tool may write for it."""
    ours = dict(zip(side.linear.columns.names, ExportNames(side.linear).columns, strict=True))
    texts = {each.text for each in side.linear.spec.texts}
    for name in paced(names):
        element = element_of(name)
        spelt = (spellings(element, texts) if element else set()) | {ours.get(name, name)}
        yield from ((name, other) for other in spelt & others)
