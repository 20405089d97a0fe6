"""Gathers a spec and the values of its parameters, for the API and the command line alike."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ilpc.dsl.base.errors import error
from ilpc.dsl.base.files import find_spec, read_source
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.source import Source
from ilpc.dsl.data.data_file import DataFile, open_data, read_data
from ilpc.dsl.data.given import Value, from_python
from ilpc.dsl.tree.statements import Given, Spec, Wanted
from ilpc.formats.read import read_model, wanted_by

PathLike = str | os.PathLike[str]


def open_spec(name: PathLike) -> Source:
    return read_source(find_spec(os.fspath(name)))


@dataclass(frozen=True)
class Inputs:
    """`parameters` win over the `data` files, and those in order over the spec's defaults."""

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
        paths = [data] if isinstance(data, str | os.PathLike) else data or ()
        stored = tuple(map(open_data, paths))
        return cls(parameters or {}, stored, limits or Limits())

    @property
    def as_typed(self) -> dict[str, str]:
        """The parameters, for a report."""
        return {name: str(value).strip() for name, value in self.parameters.items()}

    def given(self, wanted: Mapping[str, Wanted]) -> Given:
        """What a file says depends on the names that the spec has."""
        files = [read_data(file, wanted, self.limits) for file in self.data]
        stored = {name: value for file in files for name, value in file.values.items()}
        warnings = tuple(warning for file in files for warning in file.warnings)
        return Given(stored | from_python(self.parameters, self.limits, wanted), warnings)

    def spec(self, source: Source) -> Spec:
        return read_model(source, self.given, self.limits)

    def pair(self, first: Source, second: Source) -> list[Spec]:
        """Two specs, of which one is enough to have each parameter."""
        wanted = {**wanted_by(second, self.limits), **wanted_by(first, self.limits)}
        given = self.given(wanted)
        specs = [read_model(each, lambda _: given, self.limits, True) for each in (first, second)]
        if not any(spec.errors for spec in specs):
            for name in given.values.keys() - wanted.keys():
                raise error(f"neither spec has a parameter `{name}`", given.values[name].span)
        return specs
