"""Gives the source problem its values from the reduction, and says which do not get across."""

from collections.abc import Iterator
from typing import NamedTuple

from ilpc.compiler.pipeline import Pipeline
from ilpc.dsl.base.source import Source
from ilpc.dsl.resolving.inferred import wanted
from ilpc.dsl.tree import statements as st
from ilpc.formats.read import statements_of
from ilpc.inputs import Inputs
from ilpc.solve.coverage import values_of


class Gap(NamedTuple):
    """A value of the source that may not be the one that is meant.

    `unread` is the words for the result's "not read" list. `message` and `fix` make the warning.
    """

    unread: str
    message: str
    fix: str


def read_with_passed_values(
    reduction: Pipeline, source: Source, name: str
) -> tuple[st.Spec, list[Gap]]:
    """Read a reduction's source spec, passing it the reduction's parameters and sets by name.

    Returns the spec, and a `Gap` for each value of it that may not be the one that is meant. Where
    both specs give a value by a formula, the source keeps its own, since that formula is part of
    the problem that it states.
    """
    names, limits = wanted(statements_of(source, reduction.limits)), reduction.limits
    ours = _parameters_and_sets(reduction.spec)
    values = values_of((item for item in ours.values() if item.name in names), reduction)
    free = {each: value for each, value in values.items() if _is_free(ours[each])}
    spec = Inputs(free, (), limits).spec(source)
    own = {item.name for item in _parameters_and_sets(spec).values() if st.has_a_formula(item)}
    if more := {each: values[each] for each in values.keys() - free.keys() - own}:
        spec = Inputs({**free, **more}, (), limits).spec(source)
    return spec, list(_gaps(ours, spec, name))


def _gaps(ours: dict[str, st.Parameter | st.Set], source: st.Spec, name: str) -> Iterator[Gap]:
    """Yield a warning's words for each parameter or set that the source spec does not receive.

    Either the reduction does not pass it on, and it keeps its default, or the source computes its
    own in place of the one in `ours`. `name` is the source's name.
    """
    for item in source.declarations:
        if st.can_be_given(item):
            if _is_free(item) and not (item.given or item.is_inferred):
                yield Gap(
                    f"{name} with any `{item.name}` but its default",
                    f"`{item.name}` keeps its default in {name}, as this spec does not pass it on",
                    f"declare `{item.name}` here too, with `param` or `set`",
                )
        elif isinstance(item, st.Let | st.Set) and item.name in ours and _is_free(ours[item.name]):
            yield Gap(
                f"whether `{item.name}` is the same in {name}, which works out its own",
                f"{name} works out its own `{item.name}`, and does not get this spec's",
                f"declare `{item.name}` in the same way in both",
            )


def _parameters_and_sets(spec: st.Spec) -> dict[str, st.Parameter | st.Set]:
    return {e.name: e for e in spec.declarations if isinstance(e, st.Parameter | st.Set)}


def _is_free(item: st.Parameter | st.Set) -> bool:
    """Whether the user may give this value, and the spec does not work it out from others."""
    return st.can_be_given(item) and not st.has_a_formula(item)
