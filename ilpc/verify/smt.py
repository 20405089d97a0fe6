"""Asks z3, which is imported only when there is a question."""

from collections.abc import Iterable, Mapping
from typing import Any

from ilpc.dsl.numbers import parse_decimal
from ilpc.verify.budget import Budget
from ilpc.verify.smt_text import Translator, Unknown
from ilpc.verify.terms import Problem

__all__ = ["Unknown", "ask", "assertions", "decide", "read_point", "solve"]


def decide(solver: Any, budget: Budget, seconds: float | None, *assumptions: Any) -> bool:
    """Whether the solver's assertions can hold."""
    import z3

    allowed = budget.remaining(seconds)
    if allowed is not None:
        solver.set("timeout", min(max(1, int(allowed * 1000) + 1), 2**31))
    answer = solver.check(*assumptions)
    if answer == z3.unknown:
        reason = solver.reason_unknown()
        if "keyboard" in reason:
            raise KeyboardInterrupt
        budget.remaining()
        raise Unknown(f"z3 gave no answer ({reason})")
    return bool(answer == z3.sat)


def read_point(model: Any, symbols: Mapping[int, str]) -> dict[int, int]:
    import z3

    texts = {
        i: model.eval(z3.Int(s), model_completion=True).as_string() for i, s in symbols.items()
    }
    return {index: parse_decimal(text, 4 * len(text)) for index, text in texts.items()}


def ask(
    translator: Translator,
    formulas: Iterable[str],
    budget: Budget,
    seconds: float | None = None,
    tactic: str | None = None,
) -> dict[int, int] | None:
    """Values that make all the formulas true, or None if there are none."""
    import z3

    solver = z3.Then("simplify", "qe-light", tactic, "smt").solver() if tactic else z3.Solver()
    solver.from_string(translator.script(formulas))
    return (
        read_point(solver.model(), translator.symbols) if decide(solver, budget, seconds) else None
    )


def assertions(problem: Problem, translator: Translator) -> list[str]:
    ranges = enumerate(zip(problem.lowers, problem.uppers, strict=True))
    bounds = [translator.within(index, low, high) for index, (low, high) in ranges]
    return bounds + [translator.formula(each.formula) for each in problem.requirements]


def solve(problem: Problem, budget: Budget, seconds: float | None = None) -> list[int] | None:
    """One solution, or None if there is none."""
    translator = Translator(problem.lowers, problem.uppers)
    point = ask(translator, assertions(problem, translator), budget, seconds)
    return None if point is None else [point[index] for index in range(len(problem.names))]
