"""A spec's claims, for all parameters."""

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
    spec = verdicts.spec
    if spec.claims and not open_parameters(spec):
        verdicts.findings += check_claims(SourceProblem(Pipeline(spec, limits=limits)))
        return
    for claim in spec.claims:
        title, arguments = f"claim {show_statement(claim)}", []
        is_a_count = isinstance(claim, st.CountClaim)
        finding = Finding(
            title,
            "undecided",
            "solutions are counted only on numbers" if is_a_count else "it is beyond this proof",
        )
        verdicts.require_values(f"{title} has a value", partial(_admitted, claim))
        if isinstance(claim, st.Claim) and source and setting:
            try:
                arguments.append(_argument(setting, source, claim))
                finding = of_steps(title, arguments[0].steps)
            except Unsupported as reason:
                if isinstance(reason, Untranslated):
                    finding = replace(finding, how=str(reason))
        search = SmallValues(spec, suspects(arguments), keeps_formulas=is_a_count)
        verdicts.add([finding], title, partial(_on_numbers, claim), search)


def _argument(setting: Setting, source: LogicalSpec, claim: st.Claim) -> Argument:
    """Every constraint counts as one of the claim's own rows."""
    setting.given_up.clear()
    given = (each._replace(label=each.label and _ALL_ROWS) for each in solution_of(source))
    argument = Argument(setting, given, source.variables)
    first = len(source.conditions)
    argument.show(source.line(claim).statement, "it follows from the constraints", _ALL_ROWS)
    for each in distinct(setting, source.conditions[first:]):
        argument.show(each.statement, f"`{each.span.text[:60]}` has a value", _ALL_ROWS)
    return argument


def _admitted(claim: st.Claim | st.CountClaim, trial: Trial) -> bool:
    admit_claims(trial.pipeline, [claim])
    return True


def _on_numbers(claim: st.Claim | st.CountClaim, trial: Trial) -> Finding | None:
    pipeline = trial.pipeline
    alone = Pipeline(replace(pipeline.spec, claims=(claim,)), limits=pipeline.limits)
    (finding,) = check_claims(SourceProblem(alone))
    if finding.status == "undecided":
        raise Unknown(finding.how)
    return finding if finding.status == "refuted" else None
