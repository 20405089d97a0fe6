"""`--against`: whether two specs allow the same values of shared variables, for all parameters."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import filterfalse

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
    """Add the verdicts on whether `other` has the same solutions; return what was not compared."""
    spec = verdicts.spec
    verdicts.require_values("both specs compile", partial(_compiled, other.source, inputs))
    titles, left = titles_of(spec, other), unread_of_both(spec, other)
    title, arguments = " <-> ".join(titles), []
    try:
        pair = _paired(spec, other, inputs)
        unshared = _unshared(pair, titles)
        own, theirs = (tuple(filterfalse(_is_private, names)) for names in unshared)
        verdicts.not_compared = {titles[0]: own, titles[1]: theirs}
        left += _not_compared(pair.second, titles[1], own, has_helpers=bool(unshared[1]))
        with share_of_time(2):
            arguments = [has_values(pair.setting, pair.second, titles[1]), *both_ways(pair)]
        findings = by_family(title, arguments)
    except Unsupported as reason:
        findings = [Finding(title, "undecided", str(reason))]
    search = SmallValues(spec, suspects(arguments))
    verdicts.add(findings, title, partial(_on_numbers, other.source, inputs), search)
    return left


def _paired(spec: st.Spec, other: st.Spec, inputs: Inputs) -> Correspondence:
    """Translate two specs to logic, and match their variables and their constraints.

    The compiler's formulas for its helpers' values are attached as hints for the proof. They fit if
    `other` is ilpc's own output, or an edited copy of it.
    """
    mine, printed = LogicalSpec(spec, Vocabulary()), None
    declared = {item.name for item in other.declarations if isinstance(item, st.Variables)}
    if declared - mine.variables.keys():
        with suppress(IlpcError):
            printed = Printed(spec, "equality", inputs.limits)

    def rename(name: str) -> str:
        """The name that a name of the second spec gets when both specs are translated to logic.

        A name that ilpc made up or a gadget declared gets a suffix: it is a helper, even if the
        first spec has that name too.
        """
        if _is_private(name):
            return f"{name} of the other"
        return printed.rename(name) if printed else name

    theirs = LogicalSpec(other, mine.shared, rename)
    _pair_by_label(mine, theirs)
    hints = printed.hints(theirs, mine) if printed else Hints({}, {})
    pair = Correspondence(setting_for_z3(mine, theirs), mine, theirs, hints)
    # Shifts are followed back only where they leave no variable of the first open.
    is_whole = mine.variables.keys() <= {*theirs.variables, *pair.shifts}
    return pair if is_whole else Correspondence(pair.setting, mine, theirs, Hints({}, {}))


def _is_private(name: str) -> bool:
    """Whether a name was made up by ilpc or belongs to a gadget, and is not the user's own."""
    return "#" in name or "." in name


def _unshared(pair: Correspondence, titles: Sequence[str]) -> list[list[str]]:
    """For each of the two specs, the variables and arrays that the other does not have."""
    mine, theirs = pair.first.variables, pair.second.variables
    shifts = pair.hints.shifts
    common = {*pair.shifts, *(shifts[name][0] for name in pair.shifts), *(mine.keys() & theirs)}
    if not common:
        raise error(f"{' and '.join(titles)} share no variable", fix="give them the same names")
    return [[name for name in own if name not in common] for own in (mine, theirs)]


def _not_compared(
    other: LogicalSpec, title: str, lacks: Sequence[str], has_helpers: bool
) -> Iterator[str]:
    """Yield in words what a comparison with the spec `other`, called `title`, leaves out."""
    if lacks:
        yield f"the values of {', '.join(lacks)}, which {title} lacks"
    if has_helpers:
        yield f"whether the helpers of {title} are unique"
    if fixed := [p.name for p in open_parameters(other.spec) if p.name not in other.parameters]:
        yield f"other values of {', '.join(fixed)} than the default in {title}"


def _pair_by_label(*systems: LogicalSpec) -> None:
    """Relabel the systems' constraints, so that those with a common label are paired.

    All the others get one label, and are compared as a whole.
    """

    def stem(label: str) -> str:
        """A row's label up to the first `~` or `.`, where the compiler's suffix starts.

        All rows that the user did not label get the one placeholder `_UNPAIRED`.
        """
        return _UNPAIRED if label.startswith("#") else re.split(r"[~.]", label)[0]

    both = set.intersection(*({stem(line.label) for line in each.constraints} for each in systems))
    both.discard(_UNPAIRED)
    rest = _UNPAIRED if both else "all rows"
    for system in systems:
        stems = ((line, stem(line.label)) for line in system.constraints)
        system.constraints = [line._replace(label=s if s in both else rest) for line, s in stems]


def _compiled(other: Source, inputs: Inputs, trial: Trial) -> list[Pipeline]:
    """The pipelines of both specs at the trial's parameter values."""
    given = Inputs({**inputs.parameters, **trial.values}, inputs.data, SMALL)
    return [Pipeline(each, limits=SMALL) for each in given.pair(trial.pipeline.spec.source, other)]


def _on_numbers(other: Source, inputs: Inputs, trial: Trial) -> Finding | None:
    """Compare both specs on numbers at the trial's values, and give a refutation or None."""
    report = against(*_compiled(other, inputs, trial))
    if report.status == "undecided":
        raise Unknown("z3 gave no answer")
    return next((f for f in report.findings if f.status == "refuted" and f.decisive), None)
