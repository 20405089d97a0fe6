"""Tests the claims that a spec makes about its own solutions."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from ilpc.check.report import Finding, attempt
from ilpc.check.source_problem import MOST_LISTED, SourceProblem
from ilpc.compiler.pipeline import Pipeline
from ilpc.dsl.base.errors import counted
from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.numbers import Exact, brief
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree.printing import show_statement
from ilpc.dsl.tree.syntax import Logic
from ilpc.engine import smt
from ilpc.engine.search import Search, volume
from ilpc.engine.terms import Requirement, negation, operation
from ilpc.solve.problems import named


def check_claims(source: SourceProblem) -> list[Finding]:
    """Prove or refute each `claim` of the spec."""
    claims = source.pipeline.spec.claims
    admit_claims(source.pipeline, claims)
    return [
        attempt(f"claim {show_statement(claim)}", partial(_check_claim, source, claim))
        for claim in claims
    ]


def admit_claims(pipeline: Pipeline, claims: Sequence[st.Claim | st.CountClaim]) -> None:
    """Compile the claims only to raise their errors, so that the engine can safely read them."""
    spec = pipeline.spec
    formulas = [claim for claim in claims if isinstance(claim, st.Claim)]
    for claim in claims:
        if isinstance(claim, st.CountClaim):
            pipeline.admit(claim)
    if formulas:
        # Compiled only for their errors, and as `f <-> f`, so that they narrow no inferred bound.
        stated = [
            st.Constraint(c.span, Logic(c.span, (c.formula, c.formula), "<->"), c.loop, "claim")
            for c in formulas
        ]
        Pipeline(replace(spec, constraints=(*spec.constraints, *stated)), limits=pipeline.limits)


def _check_claim(source: SourceProblem, claim: st.Claim | st.CountClaim, step: str) -> Finding:
    """Decide one claim, on the listed solutions if they are few and else with z3."""
    if isinstance(claim, st.CountClaim):
        return _check_count(source, source.ground.number(claim.count, {}), step)
    problem, listed = source.problem, source.solutions
    holds = operation("and", *(each.formula for each in source.ground.instances(claim, "claim")))
    if listed is None:
        denied = [*problem.requirements, Requirement("claim", negation(holds))]
        point, how = smt.solve(replace(problem, requirements=denied)), "z3"
    else:
        point = next((solution for solution in paced(listed) if not holds.value(solution)), None)
        how = f"listed in full: {counted(len(listed), 'solution')}"
    if point is None:
        return Finding(step, "proved", how)
    return Finding(step, "refuted", "it fails in this solution", named(problem.names, point))


def _check_count(source: SourceProblem, claimed: Exact, step: str) -> Finding:
    """Decide whether the spec has exactly `claimed` solutions, by counting them."""
    found, most = 0, max(claimed, 0) + MOST_LISTED
    for box in Search(source.problem).boxes():
        found += volume(box)
        if found > most:
            break
    if found == claimed:
        return Finding(step, "proved", f"counted in full: {brief(found)}")
    how = f"counted {'at least ' if found > most else ''}{brief(found)}, not {brief(claimed)}"
    return Finding(step, "refuted", how)
