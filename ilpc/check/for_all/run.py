"""A whole check for all parameters, for the API and the command line alike."""

import re
from functools import partial
from pathlib import PurePath
from typing import NamedTuple, cast

from ilpc.check.for_all.by_hand import check_against
from ilpc.check.for_all.claims import check_all_claims
from ilpc.check.for_all.printed import Printed
from ilpc.check.for_all.small_values import SmallValues, Trial
from ilpc.check.for_all.stages import check_stages, on_numbers
from ilpc.check.for_all.verdicts import Verdicts
from ilpc.check.report import Finding, Report, in_time, too_late
from ilpc.check.symbolic.read_back import SMALL
from ilpc.check.symbolic.samples import open_parameters
from ilpc.dsl.base.errors import IlpcError, counted, error
from ilpc.dsl.base.meter import OutOfTime
from ilpc.dsl.base.source import Source
from ilpc.engine.evaluation import Ground
from ilpc.formats.read import input_format
from ilpc.inputs import Inputs
from ilpc.proof.coq.document import proof_file
from ilpc.proof.coq.premises import Values
from ilpc.proof.parameters import setting_for_z3
from ilpc.proof.reading.scope import Unsupported
from ilpc.proof.reading.system import System, Vocabulary
from ilpc.solve.coverage import unread

_LONGEST_EXAMPLE = 200


class Outcome(NamedTuple):
    """`free` names the parameters that the report speaks of in general."""

    report: Report
    free: tuple[str, ...]
    coq: str | None = None


def check_for_all(
    source: Source, inputs: Inputs, other: Source | None = None, in_coq: bool = False
) -> Outcome:
    for each in filter(None, (source, other)):
        if input_format(each) != "ilpspec":
            raise error(
                f"{each.name} has no parameters to keep as symbols", fix="leave out --symbolic"
            )
    if other and in_coq:
        raise error("a Coq file is about ilpc's own rows", fix="leave out --against")
    given = {name: str(value).strip() for name, value in inputs.parameters.items()}
    try:
        spec, *second = inputs.pair(source, other) if other else [inputs.spec(source)]
    except OutOfTime:
        return Outcome(Report((too_late("reading"),), given), ())
    if errors := [fault for each in (spec, *second) for fault in each.errors]:
        raise IlpcError(*errors)
    verdicts, coq, left = Verdicts(spec), None, list[str]()
    try:
        if second:
            left = check_against(verdicts, second[0], inputs)
        elif in_coq:
            coq, left = _in_coq(verdicts, inputs), list(unread(spec))
        else:
            _with_z3(verdicts, inputs)
            left = [
                "the knapsack row, which -o FILE.v proves",
                *unread(spec, "objective", "claims"),
            ]
    except OutOfTime:
        verdicts.findings.append(
            too_late("the remaining steps" if verdicts.findings else "every step")
        )
    report = Report(
        in_time(verdicts.findings, spec),
        given,
        unread=tuple(left),
        fails_for=verdicts.fails_for and given | verdicts.fails_for,
    )
    return Outcome(report, tuple(each.name for each in open_parameters(spec)), coq)


def require_a_module_name(path: str) -> None:
    if not re.fullmatch(r"[^\W\d]\w*", stem := PurePath(path).stem):
        better = re.sub(r"^(?=\d)|\W", "_", stem)
        raise error(f"`coqc` refuses a file that is called `{stem}`", fix=f"call it {better}.v")


def _with_z3(verdicts: Verdicts, inputs: Inputs) -> None:
    verdicts.require_values("the spec compiles", bool)
    printed = Printed(verdicts.spec, "equality", inputs.limits)
    try:
        source = System(verdicts.spec, Vocabulary())
    except Unsupported as reason:
        check_stages(verdicts, printed, reason, None)
        check_all_claims(verdicts, None, None, inputs.limits)
    else:
        setting = setting_for_z3(source)
        check_stages(verdicts, printed, source, setting)
        check_all_claims(verdicts, source, setting, inputs.limits)


def _in_coq(verdicts: Verdicts, inputs: Inputs) -> str | None:
    """None if the rows are wrong."""
    verdicts.require_values("the spec compiles", bool)
    spec, printed = verdicts.spec, Printed(verdicts.spec, "knapsack", inputs.limits)
    found = SmallValues(spec).first(_whole_values)
    try:
        stages = printed.stages(System(spec, Vocabulary()))
        file = proof_file(PurePath(spec.source.name).name, stages, found and found[0])
    except Unsupported as reason:
        raise error(
            f"a Coq file cannot state {reason.what}", reason.span, "leave out -o FILE.v, to use z3"
        ) from None
    title = "spec <-> knapsack, in Coq"
    findings = [
        Finding(f"{title}: the hypothesis {name}", "undecided", f"not shown: {says}")
        for name, says in file.open
    ]
    findings = findings or [
        Finding(title, "proved", f"z3 found {counted(file.steps, 'step')}, which `coqc` can check")
    ]
    verdicts.add(
        findings,
        title,
        partial(on_numbers, printed, printed.appendix.sections[1]),
        SmallValues(spec),
    )
    if not found:
        verdicts.findings.append(
            Finding("the assertions can be met", "undecided", "no small whole numbers were found")
        )
    return None if verdicts.fails_for is not None else file.text


def _whole_values(trial: Trial) -> Values | None:
    arrays = Ground(trial.pipeline.spec, SMALL).arrays
    own = {each.name: arrays.get(each.name, {}) for each in open_parameters(trial.pipeline.spec)}
    is_whole = all(value.denominator == 1 for table in own.values() for value in table.values())
    return (
        cast(Values, own) if is_whole and sum(map(len, own.values())) <= _LONGEST_EXAMPLE else None
    )
