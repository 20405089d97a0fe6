"""Has another spec the same solutions, on the shared variables, for all parameters?"""

import re
from contextlib import suppress
from functools import partial
from pathlib import PurePath

from ilpc.check.against.comparison import against
from ilpc.check.for_all.printed import Printed
from ilpc.check.for_all.small_values import SmallValues, Trial
from ilpc.check.for_all.verdicts import Verdicts, by_label, of_steps
from ilpc.check.report import Finding
from ilpc.check.symbolic.read_back import SMALL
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
from ilpc.proof.parameters import setting_for_z3
from ilpc.proof.reading.scope import Unsupported
from ilpc.proof.reading.system import System, Vocabulary
from ilpc.solve.coverage import unread

_UNPAIRED = "the rows with no partner"


def check_against(verdicts: Verdicts, other: st.Spec, inputs: Inputs) -> list[str]:
    """Gives what was not compared."""
    spec = verdicts.spec
    titles = [PurePath(each.source.name).name for each in (spec, other)]
    titles = ["the spec", "the other"] if titles[0] == titles[1] else titles
    left = [
        f"{part} of {title}"
        for each, title in zip((spec, other), titles, strict=True)
        for part in unread(each)
    ]
    title, arguments = f"{titles[0]} <-> {titles[1]}", []
    try:
        shared = Vocabulary()
        mine, theirs = System(spec, shared), System(other, shared, _apart)
        _pair_by_label(mine, theirs)
        pair = Correspondence(
            setting_for_z3(mine, theirs), mine, theirs, _our_hints(spec, mine, theirs, inputs)
        )
        common = {*pair.shifts, *(mine.variables.keys() & theirs.variables.keys())}
        if not common:
            raise error(
                f"{titles[0]} and {titles[1]} share no variable", fix="give them the same names"
            )
        if own := [name for name in mine.variables if name not in common and not _is_private(name)]:
            left.append(f"the values of {', '.join(own)}, which {titles[1]} lacks")
        if len(theirs.variables) > len(common):
            left.append(f"whether the helpers of {titles[1]} are unique")
        left += _defaults_taken(theirs, titles[1])
        with share_of_time(2):
            arguments = list(both_ways(pair))
        findings = [
            of_steps(f"{title}: {label or 'the variables and their ranges'}", steps)
            for label, steps in by_label(arguments).items()
        ]
    except Unsupported as reason:
        findings = [Finding(title, "undecided", str(reason))]
    search = SmallValues(spec, suspects(arguments))
    verdicts.add(findings, title, partial(_on_numbers, other.source, inputs), search)
    return left


def _is_private(name: str) -> bool:
    return "#" in name or "." in name


def _apart(name: str) -> str:
    """What a gadget declared is a helper, even if the first spec has that name."""
    return f"{name} of the other" if _is_private(name) else name


def _defaults_taken(theirs: System, title: str) -> list[str]:
    own = [
        item.name
        for item in theirs.spec.declarations
        if isinstance(item, st.Parameter)
        and not item.given
        and theirs.names[item.name] in theirs.lets
    ]
    return [f"other values of {', '.join(own)} than the default in {title}"] * bool(own)


def _pair_by_label(*systems: System) -> None:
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


def _our_hints(spec: st.Spec, mine: System, theirs: System, inputs: Inputs) -> Hints:
    """They fit if the other spec is ilpc's own output, or an edition of it."""
    if theirs.variables.keys() - mine.variables.keys():
        with suppress(IlpcError):
            return Printed(spec, "equality", inputs.limits).hints(theirs, mine)
    return Hints({}, {})


def _on_numbers(other: Source, inputs: Inputs, trial: Trial) -> Finding | None:
    given = Inputs({**inputs.parameters, **trial.values}, inputs.data, SMALL)
    first, second = (
        Pipeline(each, limits=SMALL) for each in given.pair(trial.pipeline.spec.source, other)
    )
    report = against(first, second)
    if report.status == "undecided":
        raise Unknown("z3 gave no answer")
    return next(
        (each for each in report.findings if each.status == "refuted" and each.decisive), None
    )
