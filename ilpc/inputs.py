"""Gathers a spec and the values of its parameters, for the API and the command line alike."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from ilpc.dsl.base.errors import error
from ilpc.dsl.base.files import find_spec, read_source
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.source import Source
from ilpc.dsl.data.given import Value, from_python
from ilpc.dsl.data.json_file import from_json
from ilpc.dsl.tree.statements import Parameter, Spec
from ilpc.dsl.tree.syntax import Node
from ilpc.formats.read import read_model

PathLike = str | os.PathLike[str]


def open_spec(name: PathLike) -> Source:
    return read_source(find_spec(os.fspath(name)))


@dataclass(frozen=True)
class Inputs:
    """`parameters` win over the `data` files, and those in order over the spec's defaults."""

    parameters: Mapping[str, Value] = field(default_factory=dict)
    data: tuple[Source, ...] = ()
    limits: Limits = field(default_factory=Limits)

    @classmethod
    def of(
        cls,
        parameters: Mapping[str, Value] | None,
        data: PathLike | Sequence[PathLike] | None,
        limits: Limits | None,
    ) -> "Inputs":
        paths = [data] if isinstance(data, str | os.PathLike) else data or ()
        stored = tuple(read_source("-" if path == "-" else Path(path)) for path in paths)
        return cls(parameters or {}, stored, limits or Limits())

    @cached_property
    def values(self) -> dict[str, Node]:
        stored = {k: v for source in self.data for k, v in from_json(source, self.limits).items()}
        return stored | from_python(self.parameters, self.limits)

    def spec(self, source: Source) -> Spec:
        return read_model(source, self.values, self.limits)

    def pair(self, first: Source, second: Source) -> list[Spec]:
        """Two specs, of which one is enough to have each parameter."""
        specs = [read_model(each, self.values, self.limits, True) for each in (first, second)]
        known = {d.name for spec in specs for d in spec.declarations if isinstance(d, Parameter)}
        if not any(spec.errors for spec in specs):
            for name in self.values.keys() - known:
                raise error(f"neither spec has a parameter `{name}`", self.values[name].span)
        return specs
