"""Writes the proof for Coq, and says what it leaves open."""

import re
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import PurePath
from typing import cast

from ilpc.check.for_all.printed import Printed
from ilpc.check.for_all.small_values import SmallValues, Trial
from ilpc.check.for_all.stages import on_numbers
from ilpc.check.for_all.verdicts import Verdicts
from ilpc.check.report import Finding
from ilpc.check.symbolic.read_back import SMALL
from ilpc.check.symbolic.samples import open_parameters
from ilpc.compiler.symbolic.sections import Section
from ilpc.dsl.base.errors import counted, error
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.tree.statements import Spec
from ilpc.engine.evaluation import Ground
from ilpc.formats.common.appendix_text import listed
from ilpc.proof.coq.document import ProofFile, proof_file
from ilpc.proof.coq.on_numbers import Values, holds_at
from ilpc.proof.coq.script import OpenStep
from ilpc.proof.parameters import setting_for_z3
from ilpc.proof.reading.scope import Unsupported, Untranslated
from ilpc.proof.reading.system import LogicalSpec, Vocabulary
from ilpc.proof.terms import TooLarge
from ilpc.solve.coverage import unread

_TITLE = "spec <-> knapsack, in Coq"
_LONGEST_EXAMPLE = 200
_VALUES_TRIED = 12
# Coq's time grows with the length of the file, and faster than the square of the families.
_MOST_FAMILIES, _MOST_MEGABYTES, _MOST_BITS = 130, 3, 20_000
_USE_Z3 = "leave out -o FILE.v, to use z3"


def require_a_module_name(path: str) -> None:
    """Raise an error unless the file's name is one that `coqc` accepts for a module."""
    if not re.fullmatch(r"[^\W\d]\w*", stem := PurePath(path).stem):
        better = re.sub(r"^(?=\d)|\W", "_", stem)
        raise error(f"`coqc` refuses a file that is called `{stem}`", fix=f"call it {better}.v")


def check_in_coq(verdicts: Verdicts, limits: Limits) -> tuple[str | None, list[str]]:
    """Write the Coq proof and add its verdicts; return its text and what it does not cover.

    The text is None if the rows are refuted, or if an operator has no translation.
    """
    verdicts.require_values("the spec compiles", bool)
    spec, printed = verdicts.spec, Printed(verdicts.spec, "knapsack", limits)
    if not printed.appendix.sections[0].columns:
        raise error(f"{spec.source.name} has no variable to prove anything of", fix=_USE_Z3)
    examples, shared = _examples(spec, 1), Vocabulary()
    try:
        stages = printed.stages(LogicalSpec(replace(spec, objective=None), shared))
        example = examples[0][0] if examples else None
        file = proof_file(PurePath(spec.source.name).name, stages, example)
    except Untranslated as reason:
        verdicts.findings.append(Finding(_TITLE, "undecided", str(reason)))
        return None, []
    except Unsupported as reason:
        is_ours = reason.span.source.name in ("<linear>", "<equality>", "<knapsack>")
        notes = ["this is in the rows that `compile --symbolic` prints"] if is_ours else []
        raise error(f"a Coq file cannot state {reason.what}", reason.span, _USE_Z3, notes) from None
    if file.open:
        tried = _examples(spec, _VALUES_TRIED)
        verdicts.findings += (_open_finding(each, tried, shared) for each in file.open)
        rows = Finding("the rows that it leaves open", "undecided", "they were tried on numbers")
        on_the_equations = partial(on_numbers, printed, printed.equations)
        verdicts.add([rows], rows.step, on_the_equations, SmallValues(spec))
    else:
        how = f"z3 found {counted(file.steps, 'step')}, which `coqc` can check"
        if file.needs:
            how += f". Like compiling, it needs that {listed(file.needs)}"
        on_the_row = partial(on_numbers, printed, printed.appendix.sections[-1])
        verdicts.add([Finding(_TITLE, "proved", how)], _TITLE, on_the_row, SmallValues(spec))
    verdicts.findings += _too_long(file, printed.equations)
    if not file.has_an_example:
        how = "no small whole numbers were found"
        verdicts.findings.append(Finding("the assertions can be met", "undecided", how))
    text = file.text if verdicts.fails_for is None else None
    return text, [*unread(spec), *_note_on_fractions(spec)]


def _too_long(file: ProofFile, equations: Section) -> list[Finding]:
    """An undecided finding if `coqc` may need more than a few minutes."""
    families = len(equations.rows) + len(equations.columns)
    if families > _MOST_FAMILIES:
        how = f"there are {families:,} families of rows and columns, and {_MOST_FAMILIES} take "
        how += "minutes. Write lines that are alike as one, with a `for`"
    elif len(file.text) > _MOST_MEGABYTES * 10**6:
        how = f"the file has {len(file.text) / 10**6:.1f} MB, and {_MOST_MEGABYTES} MB take minutes"
    elif file.most_bits > _MOST_BITS:
        how = f"a number has {file.most_bits:,} bits. Make such a number a parameter"
    else:
        return []
    return [Finding("`coqc` ends in reasonable time", "undecided", how)]


def _examples(spec: Spec, most: int) -> list[tuple[Values, Trial]]:
    """Up to `most` choices of small whole parameter values that meet the assertions."""
    found: list[tuple[Values, Trial]] = []

    def is_enough(trial: Trial) -> bool | None:
        """Add the trial's parameter values to `found`, if they are integers and not too many.

        Returns True, which ends the search, once there are `most` examples, and else None.
        """
        arrays = Ground(trial.pipeline.spec, SMALL).arrays
        own = {each.name: arrays.get(each.name, {}) for each in open_parameters(spec)}
        entries = [value for table in own.values() for value in table.values()]
        if len(entries) <= _LONGEST_EXAMPLE and all(each.denominator == 1 for each in entries):
            found.append((cast(Values, own), trial))
        return len(found) == most or None

    SmallValues(spec).first(is_enough)
    return found


def _open_finding(
    step: OpenStep, examples: list[tuple[Values, Trial]], shared: Vocabulary
) -> Finding:
    """The finding for a step that the Coq file leaves open, with an example where it is false."""
    how = f"could not show: {step.says}"
    for values, trial in examples:
        with suppress(TooLarge):
            if step.statement and not holds_at(step.statement, values, shared.lets):
                how += f". It is false{trial.in_words}, and there the theorem says nothing"
                break
    return Finding(f"{_TITLE}: the hypothesis {step.name}", "undecided", how)


def _note_on_fractions(spec: Spec) -> list[str]:
    """A note on the parameters whose default may be a fraction, which Coq does not cover."""
    source = LogicalSpec(replace(spec, constraints=(), objective=None), Vocabulary())
    fractions = setting_for_z3(source).fractions or ()
    own = [name for name in source.parameters if name in fractions]
    return [f"values of {', '.join(own)} that are fractions, as a default may be"] if own else []
