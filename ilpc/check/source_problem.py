"""The spec as a problem, with the bounds that the compiler inferred proved before they are used."""

from ilpc.check.definedness import check_definedness
from ilpc.check.neighbours import Neighbours
from ilpc.check.report import Finding, attempt
from ilpc.compiler.pipeline import Pipeline
from ilpc.dsl.base.caching import made_once
from ilpc.dsl.base.errors import counted
from ilpc.dsl.base.meter import tick
from ilpc.engine import smt
from ilpc.engine.evaluation import Ground
from ilpc.engine.partial_terms import is_defined
from ilpc.engine.search import listed
from ilpc.engine.smt_text import Translator
from ilpc.engine.terms import Problem, variable
from ilpc.solve.problems import named, within_inferred_bounds

MOST_LISTED = 3_000


class SourceProblem:
    """A spec as the engine reads it, which the stages are judged against.

    `declared` has the spec's own bounds. `problem` has the compiler's too, which differ for the
    variables in `inferred`.
    """

    def __init__(self, pipeline: Pipeline) -> None:
        """Read the spec as a problem twice: with its declared bounds, and with inferred ones."""
        self.pipeline = pipeline
        self.ground = Ground(pipeline.spec, pipeline.limits)
        self.declared = declared = self._stated()
        self.problem = problem = within_inferred_bounds(declared, pipeline.linear.model)
        ends = zip(problem.lowers, problem.uppers, declared.lowers, declared.uppers, strict=True)
        self.inferred = [index for index, four in enumerate(ends) if four[:2] != four[2:]]

    def _stated(self) -> Problem:
        """The spec as a problem with its declared bounds. A subclass may restate it."""
        return self.ground.problem()

    @made_once
    def solutions(self) -> list[list[int]] | None:
        """All solutions of the spec, or None if they are too many to list."""
        return listed(self.problem, MOST_LISTED)

    def premises(self, of: str = "") -> list[Finding]:
        """Prove what later steps assume: the inferred bounds, and that guarded terms are defined.

        `of` is added to the steps' names, to tell one of two specs.
        """
        bounds = [attempt(f"inferred bounds{of}", self._prove_bounds)] if self.inferred else []
        return bounds + check_definedness(self.problem, f"guarded terms{of} have values")

    def _prove_bounds(self, step: str) -> Finding:
        """Prove each inferred bound from the declared ones, the constraints and earlier bounds."""
        problem, declared = self.problem, self.declared
        lows, highs = list(declared.lowers), list(declared.uppers)
        nearby = Neighbours([each.formula for each in problem.requirements])
        for index in self.inferred:
            tick(f"proving the bounds of {problem.names[index]}")
            for formulas in nearby.widening(variable(index)):
                translator = Translator(problem.lowers, problem.uppers, trust_bounds=False)
                question = [f"(not {translator.in_bounds([index])})"]
                question += map(translator.formula, formulas)
                used = range(len(lows)) if formulas is nearby.formulas else list(translator.symbols)
                question += [translator.within(at, lows[at], highs[at]) for at in used]
                if (answer := smt.ask(translator, question)) is None:
                    break
            else:
                assert answer is not None
                return self._outside_bounds(step, index, [answer[at] for at in range(len(lows))])
            lows[index], highs[index] = problem.lowers[index], problem.uppers[index]
        return Finding(step, "proved", f"z3, for {counted(len(self.inferred), 'variable')}")

    def _outside_bounds(self, step: str, index: int, point: list[int]) -> Finding:
        """The refutation by a solution `point` outside the bounds inferred for variable `index`.

        Raises `Unknown` if z3's point is no real solution.
        """
        formulas = (each.formula for each in self.declared.requirements)
        has_values = all(is_defined(formula).value(point) for formula in formulas)
        is_solution = has_values and self.declared.broken_by(point) is None
        name = self.problem.names[index]
        if not is_solution:
            raise smt.Unknown(f"z3 cannot follow a power or a table beyond the bounds of {name}")
        how = f"a solution is lost: it lies outside the bounds inferred for {name}"
        return Finding(step, "refuted", how, named(self.problem.names, point))
