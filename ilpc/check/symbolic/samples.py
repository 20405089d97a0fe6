"""Small values for the parameters that a spec leaves open."""

import random
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TypeAlias

from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Node

# For each open parameter its value, or a table's least entry. None leaves it its default.
Sample: TypeAlias = tuple[int | None, ...]
_ALIKE = (2, 3, 1)
_SMALL = (-2, -1, 0, 1, 2, 3, 4, 5, 8)
_DRAWS = 60


def open_parameters(spec: st.Spec) -> list[st.Parameter]:
    return [p for p in spec.declarations if isinstance(p, st.Parameter) and not p.given]


def samples(spec: st.Spec) -> Iterator[Sample]:
    """The defaults first. Always the same ones, and not all of them meet the assertions."""
    parameters = open_parameters(spec)
    assertions = [item for item in spec.declarations if isinstance(item, st.Assertion)]
    written = [n for each in assertions for n in each.formula.walk() if isinstance(n, sx.Number)]
    near = sorted({int(number.value) + step for number in written for step in (0, 1)})
    draw = random.Random(0)

    def drawn(parameter: st.Parameter) -> int | None:
        if _follows_the_others(parameter) and draw.random() < 0.7:
            return None
        return draw.choice(near if near and draw.random() < 0.3 else _SMALL)

    found = [tuple(None if p.value else _ALIKE[0] for p in parameters)]
    found += (tuple(None if _follows_the_others(p) else k for p in parameters) for k in _ALIKE)
    found += (tuple(map(drawn, parameters)) for _ in range(_DRAWS))
    return iter(dict.fromkeys(found))


def _follows_the_others(parameter: st.Parameter) -> bool:
    value = parameter.value
    if value is None or isinstance(value, sx.Items):
        return False
    return any(isinstance(part, sx.Constant | sx.Index) for part in value.walk())


def with_sample(spec: st.Spec, sample: Sample) -> st.Spec:
    given: dict[object, st.Parameter] = {
        parameter: replace(parameter, value=_value(parameter, least))
        for parameter, least in zip(open_parameters(spec), sample, strict=True)
        if least is not None
    }
    return replace(spec, declarations=tuple(given.get(item, item) for item in spec.declarations))


def _value(parameter: st.Parameter, least: int) -> Node:
    """A table's entries go round three values."""
    span = parameter.span
    indices: Sequence[Node] = [sx.Index(span, each.index) for each in sx.binders(parameter.loop)]
    if not indices:
        return sx.Number(span, least)
    turn = sx.Apply(span, (sx.Add(span, (*indices, *indices[1:])), sx.Number(span, 3)), "mod")
    return sx.Add(span, (sx.Number(span, least), turn))
