"""Finds an optimum, or one solution of a hard problem: with CP-SAT if it fits, else with z3."""

from contextlib import suppress
from importlib import import_module
from importlib.util import find_spec
from typing import Any, Literal, NamedTuple

from ilpc.dsl.base import numbers
from ilpc.dsl.base.meter import OutOfTime, paced, remaining, tick, wait_for
from ilpc.dsl.base.numbers import Extended, known_finite, known_whole, magnitude
from ilpc.engine import smt
from ilpc.engine.narrowing import range_of
from ilpc.engine.operators.comparison import RELATIONS
from ilpc.engine.propagation import SearchPropagator
from ilpc.engine.smt_parts import common_denominator
from ilpc.engine.smt_text import Translator
from ilpc.engine.terms import GroundTerm, Problem, Requirement, combination, compare

Status = Literal["optimal", "feasible", "infeasible", "unbounded", "unknown"]
_LARGEST_FOR_CP_SAT = 2**62
# From 2^32 up, the presolve of CP-SAT 9.15 can cut off the optimum, so z3 has the last word there.
_LARGEST_TRUSTED = 2**31


class SearchResult(NamedTuple):
    """How a search ended, the best point that it found, and the name of the engine that ran it."""

    status: Status
    point: list[int] | None
    engine: str


def optimize(problem: Problem, threads: int | None = None) -> SearchResult:
    """Find an optimum of a linear problem. With no goal, any solution is `feasible`."""
    cost = GroundTerm()
    if problem.goal:
        common = common_denominator(*problem.goal.variables.values())
        whole = combination([(-common if problem.maximize else common, problem.goal)])
        cost = GroundTerm(0, {at: numbers.fast(scale) for at, scale in whole.variables.items()})
    propagator = SearchPropagator(problem, keep=cost.variables)
    if propagator.root is None:
        return SearchResult("infeasible", None, "propagation")
    status, point, name = _by_the_best_engine(propagator.remaining(propagator.root), cost, threads)
    if status == "optimal" and not problem.goal:
        status = "feasible"
    return SearchResult(status, None if point is None else propagator.complete(point), name)


def _by_the_best_engine(problem: Problem, cost: GroundTerm, threads: int | None) -> SearchResult:
    """Minimize `cost` with CP-SAT if it is installed and the numbers fit, and else with z3.

    With large numbers z3 confirms an optimum or an infeasibility that CP-SAT reports.
    """
    largest = _largest_sum(problem, cost)
    if largest >= _LARGEST_FOR_CP_SAT or not find_spec("ortools"):
        return _with_z3(problem, cost)
    answer = _with_cp_sat(problem, cost, threads)
    is_claim = answer.status == "infeasible" or (answer.status == "optimal" and cost.variables)
    if is_claim and largest >= _LARGEST_TRUSTED:
        return _with_z3(problem, cost, answer.point)._replace(engine="CP-SAT, then z3")
    return answer


def _largest_sum(problem: Problem, cost: GroundTerm) -> Extended:
    """A bound on the size of any sum in the problem's rows or its cost, to rule out overflow."""
    sizes = [max(-low, high, 1) for low, high in zip(problem.lowers, problem.uppers, strict=True)]
    terms = [cost, *(term for term, _ in _comparisons(problem))]
    sums = (
        magnitude(t.constant) + sum(magnitude(a) * sizes[i] for i, a in t.variables.items())
        for t in paced(terms)
    )
    return max(sum(sizes), *sums)


def _comparisons(problem: Problem) -> list[tuple[GroundTerm, str]]:
    """Each row of a linear problem, as a term and its relation to 0."""
    found = (each.formula.only_operation for each in paced(problem.requirements))
    return [(comparison.operands[0], comparison.data) for comparison in found if comparison]


def _with_cp_sat(problem: Problem, cost: GroundTerm, threads: int | None) -> SearchResult:
    """Minimize `cost` with CP-SAT in the time left, or with z3 if CP-SAT refuses the model."""
    # Loading it would turn Ctrl-C into an ImportError.
    cp_model = wait_for(lambda: import_module("ortools.sat.python.cp_model"), lambda: None)
    tick("optimizing with CP-SAT")
    model = cp_model.CpModel()
    ranges = paced(zip(known_finite(problem.lowers), known_finite(problem.uppers), strict=True))
    variables = [model.new_int_var(int(low), int(high), "") for low, high in ranges]

    def expression(term: GroundTerm) -> Any:
        """A term's variable part as a linear expression of CP-SAT."""
        scales = list(map(int, term.variables.values()))
        return cp_model.LinearExpr.weighted_sum([variables[i] for i in term.variables], scales)

    for term, relation in paced(_comparisons(problem)):
        model.add(RELATIONS[relation](expression(term), -int(term.constant)))
    if cost.variables:
        model.minimize(expression(cost))
    solver = cp_model.CpSolver()
    # Its portfolio of strategies needs this many workers, however few cores there are.
    solver.parameters.num_workers = threads or 8
    if (seconds := remaining()) is not None:
        solver.parameters.max_time_in_seconds = seconds
    solver.parameters.catch_sigint_signal = False
    status = wait_for(lambda: solver.solve(model), solver.stop_search)
    if status == cp_model.MODEL_INVALID:
        return _with_z3(problem, cost)
    if status == cp_model.INFEASIBLE:
        return SearchResult("infeasible", None, "CP-SAT")
    point = None if status == cp_model.UNKNOWN else [solver.value(each) for each in variables]
    outcome = "optimal" if status == cp_model.OPTIMAL else _unfinished(point)
    return SearchResult(outcome, point, "CP-SAT")


def _with_z3(problem: Problem, cost: GroundTerm, start: list[int] | None = None) -> SearchResult:
    """Minimize `cost` with z3, from the solution `start` if there is one.

    It bisects on the cost, so that running out of time still leaves the best point so far.
    """
    translator = Translator(problem.lowers, problem.uppers)
    best = start

    def improves_to(limit: int | None) -> bool:
        """Whether z3 finds a solution of cost at most `limit`, which becomes the best point."""
        nonlocal best
        tick("optimizing with z3")
        model = session.model(at_most=None if limit is None else ("cost", limit))
        if model is None:
            return False
        point = translator.point(model)
        best = [point[index] for index in range(len(point))]
        return True

    with suppress(OutOfTime, smt.Unknown):
        script = translator.script(smt.assertions(problem, translator))
        script += f"(declare-const cost Int)(assert (= cost {translator.number(cost).text}))"
        session = smt.Session(script, "QF_LIA")
        if best is None and not improves_to(None):
            return SearchResult("infeasible", None, "z3")
        floor = range_of(cost, problem.lowers, problem.uppers)[0]
        if not numbers.is_finite(floor) and _has_improving_ray(problem, cost):
            return SearchResult("unbounded", best, "z3")
        step = 1
        while best is not None and floor < (value := cost.value(best)):
            target: Extended = value - step
            if numbers.is_finite(floor):
                target = max(target, (floor + value - 1) // 2)
            if improves_to(known_whole(target)):
                step *= 4
            else:
                floor = target + 1
        return SearchResult("optimal", best, "z3")
    return SearchResult(_unfinished(best), best, "z3")


def _has_improving_ray(problem: Problem, cost: GroundTerm) -> bool:
    """Whether the problem has a direction in which the cost falls for ever from any solution."""
    lowers, uppers = (
        [0 if numbers.is_finite(e) else e for e in ends]
        for ends in (problem.lowers, problem.uppers)
    )
    directions = [*_comparisons(problem), (cost, "<")]
    requirements = [
        Requirement("", compare(GroundTerm(0, t.variables), relation, GroundTerm()))
        for t, relation in directions
    ]
    return smt.solve(Problem(problem.names, lowers, uppers, requirements)) is not None


def _unfinished(point: list[int] | None) -> Status:
    """The status of a search that was cut short: feasible if it has a point, else unknown."""
    return "unknown" if point is None else "feasible"
