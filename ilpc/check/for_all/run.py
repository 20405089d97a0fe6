"""A whole check for all parameters, for the API and the command line alike."""

from typing import NamedTuple

from ilpc.check.for_all.by_hand import check_against
from ilpc.check.for_all.claims import check_all_claims
from ilpc.check.for_all.in_coq import check_in_coq
from ilpc.check.for_all.printed import Printed
from ilpc.check.for_all.stages import check_stages
from ilpc.check.for_all.verdicts import Verdicts
from ilpc.check.report import Finding, Report, in_time, too_late
from ilpc.check.symbolic.samples import open_parameters
from ilpc.dsl.base.errors import IlpcError, error
from ilpc.dsl.base.meter import OutOfTime
from ilpc.dsl.base.source import Source
from ilpc.engine import smt
from ilpc.formats.read import input_format
from ilpc.inputs import Inputs
from ilpc.proof.parameters import setting_for_z3
from ilpc.proof.reading.scope import Unsupported
from ilpc.proof.reading.system import LogicalSpec, Vocabulary
from ilpc.proof.terms import TooLarge
from ilpc.solve.coverage import unread


class Outcome(NamedTuple):
    """A check's report, the `free` parameters that it speaks of in general, and any Coq text."""

    report: Report
    free: tuple[str, ...]
    coq: str | None = None


def check_for_all(
    source: Source, inputs: Inputs, other: Source | None = None, in_coq: bool = False
) -> Outcome:
    """Check a spec for all values of its open parameters, with z3 or by writing a proof for Coq.

    It is compared with the spec `other` if there is one, and else with its own printed rows.
    """
    for each in filter(None, (source, other)):
        if input_format(each) != "ilpspec":
            message = f"{each.name} has no parameters to keep as symbols"
            raise error(message, fix="leave out --symbolic")
    if other and in_coq:
        raise error("a Coq file is about ilpc's own rows", fix="leave out --against")
    smt.start_afresh()
    given = inputs.as_typed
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
            coq, left = check_in_coq(verdicts, inputs.limits)
        else:
            _with_z3(verdicts, inputs)
            left = ["the knapsack row, which -o FILE.v proves"]
            left += unread(spec, "objective", "claims")
    except OutOfTime:
        steps = "the remaining steps" if verdicts.findings else "every step"
        verdicts.findings.append(too_late(steps))
    except TooLarge:
        how = "a formula is too large for the prover when it is multiplied out"
        verdicts.findings.append(Finding("the remaining steps", "undecided", how))
    report = Report(
        in_time(verdicts.findings, spec),
        given,
        unread=(*left, *verdicts.untried),
        fails_for=verdicts.fails_for and given | verdicts.fails_for,
        not_compared=verdicts.not_compared,
    )
    return Outcome(report, tuple(each.name for each in open_parameters(spec)), coq)


def _with_z3(verdicts: Verdicts, inputs: Inputs) -> None:
    """Add z3's verdicts on the printed linear and equality stages, and on the spec's claims."""
    verdicts.require_values("the spec compiles", bool)
    printed = Printed(verdicts.spec, "equality", inputs.limits)
    try:
        source = LogicalSpec(verdicts.spec, Vocabulary())
    except Unsupported as reason:
        check_stages(verdicts, printed, reason, None)
        check_all_claims(verdicts, None, None, inputs.limits)
    else:
        setting = setting_for_z3(source)
        check_stages(verdicts, printed, source, setting)
        check_all_claims(verdicts, source, setting, inputs.limits)
