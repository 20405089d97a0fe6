"""Has another spec the same solutions, on the shared variables, for all parameters?"""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial

from ilpc.check.against.comparison import against, titles_of, unread_of_both
from ilpc.check.for_all.printed import Printed
from ilpc.check.for_all.small_values import SmallValues, Trial
from ilpc.check.for_all.verdicts import Verdicts, by_family
from ilpc.check.report import Finding
from ilpc.check.symbolic.read_back import SMALL
from ilpc.check.symbolic.samples import open_parameters
from ilpc.compiler.pipeline import Pipeline
from ilpc.dsl.base.errors import IlpcError, error
from ilpc.dsl.base.meter import share_of_time
from ilpc.dsl.base.source import Source
from ilpc.dsl.tree import statements as st
from ilpc.engine.smt import Unknown
from ilpc.inputs import Inputs
from ilpc.proof.argument import suspects
from ilpc.proof.correspondence import Correspondence, Hints
from ilpc.proof.inclusion import both_ways
from ilpc.proof.parameters import has_values, setting_for_z3
from ilpc.proof.reading.scope import Unsupported
from ilpc.proof.reading.system import LogicalSpec, Vocabulary

_UNPAIRED = "the rows with no partner"


def check_against(verdicts: Verdicts, other: st.Spec, inputs: Inputs) -> list[str]:
    """Gives what was not compared."""
    spec = verdicts.spec
    verdicts.require_values("both specs compile", partial(_compiled, other.source, inputs))
    titles, left = titles_of(spec, other), unread_of_both(spec, other)
    title, arguments = " <-> ".join(titles), []
    try:
        pair = _paired(spec, other, inputs)
        verdicts.not_compared = _unshared(pair, titles)
        left += _not_compared(pair, titles, verdicts.not_compared[titles[0]])
        with share_of_time(2):
            arguments = [has_values(pair.setting, pair.second, titles[1]), *both_ways(pair)]
        findings = by_family(title, arguments)
    except Unsupported as reason:
        findings = [Finding(title, "undecided", str(reason))]
    search = SmallValues(spec, suspects(arguments))
    verdicts.add(findings, title, partial(_on_numbers, other.source, inputs), search)
    return left


def _paired(spec: st.Spec, other: st.Spec, inputs: Inputs) -> Correspondence:
    """ilpc's hints fit if the other spec is its own output, or an edition of it."""
    mine, printed = LogicalSpec(spec, Vocabulary()), None
    declared = {item.name for item in other.declarations if isinstance(item, st.Variables)}
    if declared - mine.variables.keys():
        with suppress(IlpcError):
            printed = Printed(spec, "equality", inputs.limits)

    def rename(name: str) -> str:
        """What a gadget declared is a helper, even if the first spec has that name."""
        if _is_private(name):
            return f"{name} of the other"
        return printed.rename(name) if printed else name

    theirs = LogicalSpec(other, mine.shared, rename)
    _pair_by_label(mine, theirs)
    hints = printed.hints(theirs, mine) if printed else Hints({}, {})
    pair = Correspondence(setting_for_z3(mine, theirs), mine, theirs, hints)
    # Shifts are followed back only where they leave no variable of the first open.
    is_whole = mine.variables.keys() <= {*theirs.variables, *pair.shifts}
    return pair if is_whole else pair.with_hints(Hints({}, {}))


def _is_private(name: str) -> bool:
    return "#" in name or "." in name


def _unshared(pair: Correspondence, titles: Sequence[str]) -> dict[str, tuple[str, ...]]:
    """For each spec, the variables and arrays that it declares and the other does not."""
    mine, theirs = pair.first.variables, pair.second.variables
    shifts = pair.hints.shifts
    common = {*pair.shifts, *(shifts[name][0] for name in pair.shifts), *(mine.keys() & theirs)}
    if not common:
        raise error(f"{' and '.join(titles)} share no variable", fix="give them the same names")
    return {
        title: tuple(name for name in own if name not in common and not _is_private(name))
        for title, own in zip(titles, (mine, theirs), strict=True)
    }


def _not_compared(pair: Correspondence, titles: Sequence[str], own: Sequence[str]) -> Iterator[str]:
    mine, theirs = pair.first, pair.second
    if own:
        yield f"the values of {', '.join(own)}, which {titles[1]} lacks"
    if len(theirs.variables) > len({*pair.shifts, *(mine.variables.keys() & theirs.variables)}):
        yield f"whether the helpers of {titles[1]} are unique"
    fixed = [p.name for p in open_parameters(theirs.spec) if p.name not in theirs.parameters]
    if fixed:
        yield f"other values of {', '.join(fixed)} than the default in {titles[1]}"


def _pair_by_label(*systems: LogicalSpec) -> None:
    def stem(label: str) -> str:
        return _UNPAIRED if label.startswith("#") else re.split(r"[~.]", label)[0]

    both = set.intersection(*({stem(line.label) for line in each.constraints} for each in systems))
    for system in systems:
        labels = (stem(line.label) for line in system.constraints)
        names = (label if label in both else _UNPAIRED for label in labels)
        own = (name if name != _UNPAIRED or both - {_UNPAIRED} else "all rows" for name in names)
        system.constraints = [
            line._replace(label=label) for line, label in zip(system.constraints, own, strict=True)
        ]


def _compiled(other: Source, inputs: Inputs, trial: Trial) -> list[Pipeline]:
    given = Inputs({**inputs.parameters, **trial.values}, inputs.data, SMALL)
    return [Pipeline(each, limits=SMALL) for each in given.pair(trial.pipeline.spec.source, other)]


def _on_numbers(other: Source, inputs: Inputs, trial: Trial) -> Finding | None:
    report = against(*_compiled(other, inputs, trial))
    if report.status == "undecided":
        raise Unknown("z3 gave no answer")
    return next(
        (each for each in report.findings if each.status == "refuted" and each.decisive), None
    )
