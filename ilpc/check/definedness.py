"""Shows that no verdict rests on a value that was made up for an undefined term."""

from functools import partial

from ilpc.check.neighbours import Neighbours
from ilpc.check.report import Finding, attempt
from ilpc.dsl.base.errors import counted
from ilpc.dsl.base.meter import paced, tick
from ilpc.engine import smt
from ilpc.engine.narrowing import range_of
from ilpc.engine.partial_terms import is_defined
from ilpc.engine.smt_text import Translator
from ilpc.engine.terms import GroundTerm, Problem, negation, operation
from ilpc.solve.problems import named


def check_definedness(problem: Problem, step: str) -> list[Finding]:
    """Prove that each constraint and the objective has a value wherever it counts.

    There is no finding if the bounds alone show that.
    """
    stated = [(each.label, each.formula) for each in problem.requirements]
    stated += [("the objective", problem.goal)] if problem.goal else []
    defined = [is_defined(term) for _, term in paced(stated)]
    doubts = [
        (label, own)
        for (label, _), own in zip(stated, defined, strict=True)
        if range_of(own, problem.lowers, problem.uppers)[0] < 1
    ]
    if not doubts:
        return []
    # A point is ruled out only by a constraint that has a value there.
    open_or_met = [
        operation("or", negation(own), each.formula)
        for each, own in zip(problem.requirements, defined, strict=False)
    ]
    return [attempt(step, partial(_prove, problem, doubts, Neighbours(open_or_met)))]


def _prove(
    problem: Problem, doubts: list[tuple[str, GroundTerm]], others: Neighbours, step: str
) -> Finding:
    """Prove with z3 that statements have a value, or give a point at which one is undefined.

    `doubts` has each statement's label, with the formula that it is defined. The formulas of
    `others` may be assumed. `step` is the title of the finding.
    """
    settled: set[str] = set()
    for label, defined in doubts:
        tick(f"proving that {label} is defined")
        for formulas in ([], *others.widening(defined)):
            translator = Translator(problem.lowers, problem.uppers)
            question = [translator.formula(each) for each in (negation(defined), *formulas)]
            every = range(len(problem.names)) if formulas is others.formulas else translator.symbols
            question.append(translator.in_bounds(list(every)))
            text = " ".join(question)
            if text in settled or (answer := smt.ask(translator, question)) is None:
                settled.add(text)
                break
        else:
            assert answer is not None
            point = named(problem.names, [answer[at] for at in range(len(problem.names))])
            return Finding(step, "refuted", f"{label} has no value here", point)
    return Finding(step, "proved", f"z3, for {counted(len(doubts), 'statement')}")
