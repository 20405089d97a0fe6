"""What a result covers: the values of the parameters, and what was left unread."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Literal

from ilpc.compiler.families.listed_space import ListedArray
from ilpc.compiler.pipeline import Pipeline
from ilpc.dsl.base.errors import counted
from ilpc.dsl.base.numbers import Exact, decimal
from ilpc.dsl.base.source import printable
from ilpc.dsl.tree.statements import Parameter, Spec

_LONGEST_VALUE = 40


def parameter_values(pipeline: Pipeline) -> dict[str, str]:
    """Every parameter, given or not, with its value as `-D` takes it."""
    values = {}
    for parameter in pipeline.spec.declarations:
        if isinstance(parameter, Parameter):
            table = pipeline.constants.arrays[parameter.name]
            assert isinstance(table, ListedArray)
            keys = table.domain.tuples(table.domain.indices.values())
            values[parameter.name] = _nested(list(zip(keys, table.items, strict=False)), 0)
    return values


def _nested(entries: Sequence[tuple[tuple[int, ...], Exact]], depth: int) -> str:
    if entries and depth == len(entries[0][0]):
        return decimal(entries[0][1])
    rows = groupby(entries, lambda entry: entry[0][depth])
    return f"[{', '.join(_nested(list(row), depth + 1) for _, row in rows)}]"


def in_short(values: Mapping[str, str], equals: str = " = ") -> str:
    """`n = 4, w = [3, 5, …]`."""
    return ", ".join(name + equals + _shortened(value) for name, value in values.items())


def coverage_line(values: Mapping[str, str], left: Sequence[str]) -> str:
    """`for n=4; not read: 1 claim`, or nothing. Only a solution's lines read `name = value`."""
    parts = [f"for {in_short(values, '=')}"] * bool(values)
    parts += [f"not read: {', '.join(left)}"] * bool(left)
    return printable("; ".join(parts)) + "\n" * bool(parts)


def _shortened(value: str) -> str:
    if len(value) <= _LONGEST_VALUE:
        return value
    if value.startswith("[") and ", " in value[:_LONGEST_VALUE]:
        head = value[:_LONGEST_VALUE].rpartition(", ")[0]
        return f"{head}, …" + "]" * (head.count("[") - head.count("]"))
    return f"{value[:8]}…{value[-8:]}"


def unread(spec: Spec, *read: Literal["objective", "claims", "pack"]) -> tuple[str, ...]:
    """What a spec states beside its constraints, less what the command did `read`."""
    stated = {
        "objective": "the objective" * bool(spec.objective),
        "claims": counted(len(spec.claims), "claim") * bool(spec.claims),
        "pack": "the `pack` block" * bool(spec.pack),
    }
    return tuple(words for part, words in stated.items() if words and part not in read)
