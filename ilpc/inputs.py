"""Gathers a spec and the values of its parameters, for the API and the command line alike."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import cast

from ilpc.compiler.declare.constants import Constants
from ilpc.compiler.declare.declarations import declare
from ilpc.compiler.declare.listed_sets import ListedSets
from ilpc.compiler.families.listed_space import ListedArray
from ilpc.compiler.families.member_list import MemberList, Ranges
from ilpc.compiler.model.listed_columns import ListedColumns
from ilpc.compiler.operators import OPERATORS, SIGNATURES
from ilpc.dsl.base.errors import error, raise_all
from ilpc.dsl.base.files import BUNDLED, EXTENSION, find_spec, read_source
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.members import Text
from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.numbers import Exact
from ilpc.dsl.base.source import Source, Span
from ilpc.dsl.data.data_file import DataFile, open_data, read_data
from ilpc.dsl.data.given import Value, from_python
from ilpc.dsl.data.known import KnownValues, node_of
from ilpc.dsl.resolving.inferred import wanted
from ilpc.dsl.resolving.spec_resolver import resolve
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Node
from ilpc.formats.read import read_model, statements_of

PathLike = str | os.PathLike[str]


def open_spec(name: PathLike) -> Source:
    """Read the text of a spec, given its path, a bundled spec's name, or `-`."""
    return read_source(find_spec(os.fspath(name)))


def open_bundled(name: str) -> Source:
    """Read the text of a bundled spec, even if the user has a file of that name."""
    return read_source(BUNDLED / (name + EXTENSION))


@dataclass(frozen=True)
class Inputs:
    """The values and limits under which a spec is read.

    `parameters` win over the `data` files, and those in order over the spec's defaults.
    """

    parameters: Mapping[str, Value] = field(default_factory=dict)
    data: tuple[DataFile, ...] = ()
    limits: Limits = field(default_factory=Limits)

    @classmethod
    def of(
        cls,
        parameters: Mapping[str, Value] | None,
        data: PathLike | Sequence[PathLike] | None,
        limits: Limits | None,
    ) -> "Inputs":
        """Make the inputs from the API's optional arguments, and open the data files."""
        paths = [data] if isinstance(data, str | os.PathLike) else data or ()
        stored = tuple(map(open_data, paths))
        # A Series or a DataFrame has `items` too, and no truth value.
        values = {} if parameters is None else dict(parameters.items())
        return cls(values, stored, limits or Limits())

    @property
    def as_typed(self) -> dict[str, str]:
        """The parameters' values as the text that the user gave, for a report."""
        return {name: str(value).strip() for name, value in self.parameters.items()}

    def given(self, statements: Sequence[st.Statement]) -> st.Given:
        """The values that the parameters and data files give to a spec with these statements.

        What a file says depends on the names that the spec has.
        """
        names = wanted(statements, self.parameters)
        files = [read_data(file, names, self.limits) for file in self.data]
        stored = {name: value for file in files for name, value in file.values.items()}
        values = stored | from_python(self.parameters, self.limits, names)
        evaluate = partial(_value_of, self.limits)
        values_read, doubts = KnownValues(statements, values, self.limits, evaluate).all_given()
        return st.Given(values_read, (*(each for f in files for each in f.warnings), *doubts))

    def spec(self, source: Source) -> st.Spec:
        """Parse and resolve a spec, or an LP or MPS file, with these values."""
        return read_model(source, self.given, self.limits)

    def pair(self, first: Source, second: Source) -> list[st.Spec]:
        """Parse and resolve two specs with these values. A parameter need be in only one."""
        written = [statements_of(each, self.limits) for each in (first, second)]
        given = [self.given(_with_missing_declarations(*both)) for both in (written, written[::-1])]
        specs = [
            read_model(first, lambda _: given[0], self.limits, True),
            read_model(second, lambda _: given[1], self.limits, True),
        ]
        if not any(spec.errors for spec in specs):
            values = given[0].values
            for name in values.keys() - wanted([*written[0], *written[1]]).keys():
                raise error(f"neither spec has a parameter `{name}`", values[name].span)
        return specs


def _with_missing_declarations(
    own: list[st.Statement], other: list[st.Statement]
) -> list[st.Statement]:
    """The statements `own`, followed by those of `other` that declare no name that `own` does."""
    names = {item.name for item in own if isinstance(item, st.Declaration | st.Gadget)}
    return [*own, *(item for item in other if getattr(item, "name", None) not in names)]


def _value_of(
    limits: Limits, statements: list[st.Statement], given: Mapping[str, Node], name: str, span: Span
) -> Node:
    """Compile the declarations in `statements`, and return the value of `name` as a syntax tree."""
    spec = resolve(span.source, statements, [], given, limits, SIGNATURES)
    constants = Constants(limits, OPERATORS, ListedSets)
    raise_all(spec.errors or declare(spec, constants, ListedColumns()))
    table, sets = constants.arrays[name], cast(ListedSets, constants.sets).named.get(name)
    assert isinstance(table, ListedArray)

    def member(parts: Sequence[Exact]) -> Node:
        """The syntax node of a value, or of a tuple of values."""
        keys = (part.text if isinstance(part, Text) else part for part in parts)
        return sx.as_one(span, [node_of(key, span) for key in keys])

    def members(own: MemberList) -> Node:
        """The syntax node of a set with these members."""
        if not isinstance(own, Ranges):
            return sx.Members(span, tuple(map(member, paced(own.listed))))
        ranges = [sx.Interval(span, member(ends).children()) for ends in own.stretches]
        return ranges[0] if len(ranges) == 1 else sx.Members(span, tuple(ranges))

    elements = (member([item]) for item in table.items) if sets is None else map(members, sets)
    if () in table.positions:
        return next(elements)
    pairs = zip(paced(table.positions), elements, strict=False)
    return sx.Keyed(span, tuple(sx.Entry(span, (*sx.parts_of(member(k)), e)) for k, e in pairs))
