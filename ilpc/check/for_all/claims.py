"""Proves or refutes a spec's claims, for all parameters."""

from dataclasses import replace
from functools import partial

from ilpc.check.claims import admit_claims, check_claims
from ilpc.check.for_all.small_values import SmallValues, Trial
from ilpc.check.for_all.verdicts import Verdicts, of_steps
from ilpc.check.report import Finding
from ilpc.check.source_problem import SourceProblem
from ilpc.check.symbolic.samples import open_parameters
from ilpc.compiler.pipeline import Pipeline
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree.printing import show_statement
from ilpc.engine.smt import Unknown
from ilpc.proof.argument import Argument, Setting, solution_of, suspects
from ilpc.proof.parameters import distinct
from ilpc.proof.reading.scope import Unsupported, Untranslated
from ilpc.proof.reading.system import LogicalSpec

_ALL_ROWS = "claim"


def check_all_claims(
    verdicts: Verdicts, source: LogicalSpec | None, setting: Setting | None, limits: Limits
) -> None:
    """Add a verdict for each claim. If `source` is None, only numbers are tried."""
    spec = verdicts.spec
    if spec.claims and not open_parameters(spec):
        verdicts.findings += check_claims(SourceProblem(Pipeline(spec, limits=limits)))
        return
    for claim in spec.claims:
        title, arguments = f"claim {show_statement(claim)}", []
        is_a_count = isinstance(claim, st.CountClaim)
        how = "solutions are counted only on numbers" if is_a_count else "it is beyond this proof"
        finding = Finding(title, "undecided", how)
        verdicts.require_values(f"{title} has a value", partial(_admitted, claim))
        if isinstance(claim, st.Claim) and source and setting:
            try:
                arguments.append(_argument(setting, source, claim))
                finding = of_steps(title, arguments[0].steps)
            except Unsupported as reason:
                finding = replace(finding, how=str(reason) if type(reason) is Untranslated else how)
        search = SmallValues(spec, suspects(arguments), keeps_formulas=is_a_count)
        verdicts.add([finding], title, partial(_on_numbers, claim), search)


def _argument(setting: Setting, source: LogicalSpec, claim: st.Claim) -> Argument:
    """Try to prove that a claim has a value and follows from the spec; return the proof steps."""
    setting.given_up.clear()
    given = (each._replace(label=each.label and _ALL_ROWS) for each in solution_of(source))
    argument = Argument(setting, given, source.variables)
    first = len(source.conditions)
    argument.show(source.line(claim).statement, "it follows from the constraints", _ALL_ROWS)
    for each in distinct(setting, source.conditions[first:]):
        argument.show(each.statement, f"`{each.span.text[:60]}` has a value", _ALL_ROWS)
    return argument


def _admitted(claim: st.Claim | st.CountClaim, trial: Trial) -> bool:
    """Return True if the claim has a value at the trial's parameters, and else raise the error."""
    admit_claims(trial.pipeline, [claim])
    return True


def _on_numbers(claim: st.Claim | st.CountClaim, trial: Trial) -> Finding | None:
    """Check one claim on numbers at the trial's values, and give a refutation or None."""
    pipeline = trial.pipeline
    alone = Pipeline(replace(pipeline.spec, claims=(claim,)), limits=pipeline.limits)
    (finding,) = check_claims(SourceProblem(alone))
    if finding.status == "undecided":
        raise Unknown(finding.how)
    return finding if finding.status == "refuted" else None
