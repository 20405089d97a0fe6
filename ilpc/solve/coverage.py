"""What a result covers: the values of the parameters, and what was left unread."""

import re
import shlex
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby
from typing import Literal

from ilpc.compiler.declare.listed_sets import ListedSets
from ilpc.compiler.families.listed_space import ListedArray
from ilpc.compiler.families.member_list import Listed, Member, MemberList
from ilpc.compiler.model.system import Formulation, Stage
from ilpc.compiler.pipeline import Pipeline
from ilpc.dsl.base.errors import counted
from ilpc.dsl.base.members import in_a_spec
from ilpc.dsl.base.numbers import Exact, is_whole, with_a_point
from ilpc.dsl.base.source import printable
from ilpc.dsl.tree.statements import Parameter, Set, Spec, can_be_given
from ilpc.dsl.tree.syntax import Among

_LONGEST_VALUE = 40


def parameter_values(pipeline: Pipeline) -> dict[str, str]:
    """Every parameter and set, given or not, with its value as `-D` takes it."""
    return values_of(filter(can_be_given, pipeline.spec.declarations), pipeline)


def values_of(items: Iterable[Parameter | Set], pipeline: Pipeline) -> dict[str, str]:
    """The values that these parameters and sets have in the pipeline, as `-D` takes them."""
    values, constants = {}, pipeline.constants
    for item in items:
        table = constants.arrays[item.name]
        assert isinstance(table, ListedArray) and isinstance(constants.sets, ListedSets)
        if isinstance(item, Set):
            texts = map(_set_text, constants.sets.named[item.name])
        else:
            texts = map(in_a_spec, table.items)
        entries = list(zip(table.positions, texts, strict=False))
        is_keyed = table.domain.shape is None or any(type(c) is Among for c in item.loop)
        values[item.name] = as_given(entries, is_keyed)
    return values


def as_given(entries: Sequence[tuple[Member, str]], is_keyed: bool) -> str:
    """Write a table's (key, text) entries as `-D` takes them: `{1: a}` if keyed, else `[a, b]`."""
    if entries and is_keyed:
        return f"{{{', '.join(f'{_member_text(key)}: {text}' for key, text in entries)}}}"
    return _nested(entries, 0)


def set_as_given(members: Iterable[Member]) -> str:
    """Write a set as `-D` takes it: `{1, 2}`."""
    return f"{{{', '.join(map(_member_text, members))}}}"


def as_flags(values: Mapping[str, str]) -> str:
    """Write parameter values as `-D name=value` flags, quoted for a shell."""
    return " ".join(f"-D {shlex.quote(f'{name}={value}')}" for name, value in values.items())


def _member_text(member: Member) -> str:
    """Write a set's member as a spec does: `3`, or `(1, 2)` for a tuple."""
    parts = ", ".join(map(in_a_spec, member))
    return f"({parts})" if len(member) > 1 else parts


def _set_text(members: MemberList) -> str:
    """Write a set as `-D` takes it, with `low..high` for its longer ranges."""
    if isinstance(members, Listed) and not members.ends:
        return set_as_given(members.listed)
    stretches = [members.ends] if members.ends and members.size else members.stretches
    each = (
        (", " if high - low < 2 else "..").join(map(in_a_spec, sorted({low, high})))
        for low, high in stretches
    )
    return f"{{{', '.join(each)}}}"


def _nested(entries: Sequence[tuple[Member, str]], depth: int) -> str:
    """Write a table's entries as nested lists, with one level for each index from `depth` on."""
    if entries and depth == len(entries[0][0]):
        return entries[0][1]
    rows = groupby(entries, lambda entry: entry[0][depth])
    return f"[{', '.join(_nested(list(row), depth + 1) for _, row in rows)}]"


def in_short(values: Mapping[str, str], equals: str = " = ") -> str:
    """List parameter values on one line, with long ones cut short: `n = 4, w = [3, 5, …]`."""
    return ", ".join(name + equals + _shortened(value) for name, value in values.items())


def coverage_line(values: Mapping[str, str], left: Sequence[str]) -> str:
    """The line that says what a result covers, such as `for n=4; not read: 1 claim`, or "".

    It has no spaces around `=`, since only a solution's lines read `name = value`.
    """
    parts = [f"for {in_short(values, '=')}"] if values else []
    parts += [f"not read: {', '.join(left)}"] if left else []
    return printable("; ".join(parts)) + "\n" if parts else ""


def stage_in_words(stage: Stage, formulation: Formulation | None) -> str:
    """A phrase such as "the linear stage of the strong formulation"."""
    return f"the {stage} stage" + (f" of the {formulation} formulation" if formulation else "")


def objective_entries(value: Exact | None) -> dict[str, Exact | str | None]:
    """The entries for the objective's value in a JSON result. A fraction is in decimals too."""
    if value is None or is_whole(value):
        return {"objective": value}
    return {"objective": value, "objective_decimal": with_a_point(value).rstrip("…")}


def _shortened(value: str) -> str:
    """A value's text, cut with `…` if it is long, in a way that keeps its brackets matched."""
    if len(value) <= _LONGEST_VALUE:
        return value
    if value.startswith("[") and ", " in value[:_LONGEST_VALUE]:
        head = value[:_LONGEST_VALUE].rpartition(", ")[0]
        return f"{head}, …" + "]" * (head.count("[") - head.count("]"))
    if value.startswith("{"):
        # As many members as fit, and none cut in two.
        members = re.findall(r'(?:"[^"]*"|“[^”]*”|\([^)]*\)|[^,])+,', value[: _LONGEST_VALUE + 1])
        head = "".join(each for each in members if each.count("(") == each.count(")"))
        return f"{head} …}}" if head else "{…}"
    return f"{value[:8]}…{value[-8:]}"


def unread(spec: Spec, *read: Literal["objective", "claims", "pack"]) -> tuple[str, ...]:
    """Phrases for the parts of a spec that a command ignored, such as "2 claims".

    The parts are the objective, the claims and the `pack` block. `read` names those that it did
    use.
    """
    stated = {
        "objective": "the objective" if spec.objective else "",
        "claims": counted(len(spec.claims), "claim") if spec.claims else "",
        "pack": "the `pack` block" if spec.pack else "",
    }
    return tuple(words for part, words in stated.items() if words and part not in read)
