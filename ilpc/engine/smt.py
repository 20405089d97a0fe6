"""Asks z3, which is imported only when there is a question."""

import threading
from collections.abc import Iterable
from typing import Any

from ilpc.dsl.base.meter import paced, remaining, tick, wait_for
from ilpc.dsl.base.numbers import decimal, known_whole, parse_decimal
from ilpc.engine.smt_parts import Unknown
from ilpc.engine.smt_text import Translator
from ilpc.engine.terms import Problem

__all__ = ["GrowingSession", "Session", "Unknown", "ask", "assertions", "solve"]

# A z3 context is for one thread at a time, and takes as long to make as most questions to answer.
_OF_THIS_THREAD = threading.local()
_LONGEST_TIMEOUT = 2**31
# z3's own measure of work, which unlike time is the same on every machine. About a second.
_MOST_STEPS = 2_000_000


def _context() -> Any:
    """This thread's z3 context, made on first use."""
    import z3

    if "context" not in vars(_OF_THIS_THREAD):
        _OF_THIS_THREAD.context = z3.Context()
        # The garbage collector may free an object of this context in any thread.
        z3.Z3_enable_concurrent_dec_ref(_OF_THIS_THREAD.context.ref())
    return _OF_THIS_THREAD.context


def start_afresh() -> None:
    """Drop this thread's z3 context, since z3's choice among right answers depends on its past."""
    vars(_OF_THIS_THREAD).pop("context", None)


class Session:
    """A z3 solver with the assertions of one SMT-LIB script. Only this module touches z3."""

    def __init__(self, script: str, logic: str | None = None, tactic: str | None = None) -> None:
        """Set up a solver for `script`, with an SMT-LIB `logic` or a z3 `tactic` if given."""
        import z3

        self._context = context = _context()
        self._unread = script
        if tactic:
            self._solver = z3.Then("simplify", "qe-light", tactic, "smt", ctx=context).solver()
        else:
            self._solver = z3.SolverFor(logic, context) if logic else z3.Solver(ctx=context)
        # It would catch Ctrl-C itself, and then answer as if the time had run out.
        self._solver.set("ctrl_c", False)

    def model(
        self, seconds: float | None = None, at_most: tuple[str, int] | None = None
    ) -> dict[str, int] | None:
        """Values by name that satisfy the script, or None if there are none. Raises `Unknown`.

        `at_most` is a further upper bound on one name. Any value will do for a name that is
        missing.
        """
        allowed = remaining(seconds)
        try:
            return wait_for(lambda: self._decide(allowed, at_most), self._stop)
        except Unknown:
            tick()
            raise

    def _stop(self) -> None:
        """Interrupt the running question, and give up its context."""
        start_afresh()
        self._context.interrupt()

    def _decide(
        self, seconds: float | None, at_most: tuple[str, int] | None
    ) -> dict[str, int] | None:
        """Run z3 for up to `seconds`: give a model, None if there is none, or raise `Unknown`."""
        import z3

        solver, context = self._solver, self._context
        if self._unread:
            solver.from_string(self._unread)
            self._unread = ""
        if seconds is not None:
            solver.set("timeout", min(int(seconds * 1000) + 1, _LONGEST_TIMEOUT))
        bounds = [at_most] if at_most else []
        answer = solver.check(
            *(z3.Int(name, context) <= z3.IntVal(decimal(end), context) for name, end in bounds)
        )
        if answer == z3.unknown:
            raise Unknown(f"z3 gave no answer ({solver.reason_unknown()})")
        if answer == z3.unsat:
            return None
        model = solver.model()
        return {each.name(): _number(model[each]) for each in model.decls() if not each.arity()}


class GrowingSession:
    """A z3 solver for many small questions, to which assertions are added in turn."""

    def __init__(self) -> None:
        """Make an empty z3 solver, with a fixed limit on the work for each question."""
        import z3

        self._solver = z3.SimpleSolver(ctx=_context())
        self._solver.set("ctrl_c", False, "rlimit", _MOST_STEPS)

    def add(self, script: str) -> None:
        """Add the declarations and assertions of an SMT-LIB script to the solver."""
        self._solver.from_string(script)

    def is_contradictory(self, switches: Iterable[str] = ()) -> bool:
        """Whether z3 refutes the assertions, with the Booleans named in `switches` set to true.

        False if it gives up.
        """
        import z3

        tick()
        on = [z3.Bool(name, self._solver.ctx) for name in switches]
        return bool(self._solver.check(*on) == z3.unsat)

    def needed_switches(self) -> set[str]:
        """The switches that were enough for the last contradiction: z3's unsatisfiable core."""
        return {each.decl().name() for each in self._solver.unsat_core()}


def _number(value: Any) -> int:
    """A value of a z3 model as a Python integer. A Boolean is 1 or 0."""
    import z3

    if not z3.is_int_value(value):
        return int(z3.is_true(value))
    text = value.as_string()
    return known_whole(parse_decimal(text, 4 * len(text)))


def ask(
    translator: Translator,
    formulas: Iterable[str],
    seconds: float | None = None,
    tactic: str | None = None,
) -> dict[int, int] | None:
    """Ask z3 for values, by variable number, that satisfy `formulas`. None if there are none.

    `translator` must be the one that wrote them. Raises `Unknown` if z3 gives no answer.
    """
    model = Session(translator.script(formulas), tactic=tactic).model(seconds)
    return None if model is None else translator.point(model)


def assertions(problem: Problem, translator: Translator) -> list[str]:
    """A problem's bounds and requirements, as SMT-LIB formulas."""
    ranges = paced(enumerate(zip(problem.lowers, problem.uppers, strict=True)))
    bounds = [translator.within(index, low, high) for index, (low, high) in ranges]
    return bounds + [translator.formula(each.formula) for each in problem.requirements]


def solve(problem: Problem, seconds: float | None = None) -> list[int] | None:
    """One solution of the problem from z3, or None if there is none. Raises `Unknown`."""
    translator = Translator(problem.lowers, problem.uppers)
    point = ask(translator, assertions(problem, translator), seconds)
    return None if point is None else [point[index] for index in range(len(problem.names))]
