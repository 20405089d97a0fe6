"""The passes of the compiler, in order.

    declare → bounds → normalize → linearize → strengthen → slack → aggregate

The first five make the linear stage, with numbers or with symbols. Each of the last two makes one
more stage, and runs only when that stage is asked for.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import cast

from ilpc.compiler.aggregate.digits import Method, aggregate
from ilpc.compiler.declare.reach import admit_uncompiled
from ilpc.compiler.linearize.builder import Workshop
from ilpc.compiler.linearize.linear_rows import expressions_of
from ilpc.compiler.linearize.lowering import Draft, linearize
from ilpc.compiler.linearize.mode import Mode
from ilpc.compiler.model.solution_maps import Step, Walk
from ilpc.compiler.model.system import (
    FORMULATIONS,
    STAGES,
    BlockSystem,
    ColumnsT,
    Formulation,
    Model,
    Stage,
)
from ilpc.compiler.normalize.shapes import save_expansions
from ilpc.compiler.slack import add_slacks, require_finite
from ilpc.compiler.strengthen import strengthen
from ilpc.compiler.with_numbers import WithNumbers
from ilpc.dsl.base.caching import made_once
from ilpc.dsl.base.errors import Diagnostic, LimitError, error, raise_all, warning
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.numbers import is_finite
from ilpc.dsl.tree.statements import Spec, Statement


def declare(draft: Draft) -> None:
    """Evaluate the constants, add a column for each variable, and hold the loops to the limits."""
    spec, mode = draft.spec, draft.shop.mode
    draft.errors += mode.declare()
    if not (spec.declarations or spec.constraints or spec.objective):
        message = f"{spec.source.name} states nothing, so it has one, empty, solution"
        draft.warnings.append(warning(message))
    try:
        mode.admit_steps(draft.statements)
    except LimitError as refusal:
        raise_all([*draft.errors, *refusal.diagnostics])


def bounds(draft: Draft) -> None:
    """Give every column a range that is not empty, inferring the ends that were left open."""
    draft.forbid_empty_ranges(draft.shop.mode.close_empty_ranges())
    draft.shop.mode.infer_bounds(draft.errors)


def normalize(draft: Draft) -> None:
    """Multiply out the products in the constraints and the objective, with SymPy."""
    expressions = (each for statement in draft.statements for each in expressions_of(statement))
    draft.shop.normal_forms.multiply_out(expressions)


PASSES_TO_LINEAR = (declare, bounds, normalize, linearize, strengthen)


def linear_stage(
    mode: Mode[ColumnsT], formulation: Formulation = "small"
) -> tuple[BlockSystem[ColumnsT], list[Diagnostic]]:
    """Run the first five passes on the mode's spec. Returns the linear system, and warnings."""
    draft = Draft(Workshop(mode, formulation))
    try:
        for run_pass in PASSES_TO_LINEAR:
            run_pass(draft)
    finally:
        save_expansions()
    return draft.finished()


class Pipeline:
    """One spec, compiled with numbers: each stage, and the maps of solutions between them.

    A solution is a list of values by column position. The source columns come first.
    """

    def __init__(
        self,
        spec: Spec,
        method: Method = "tight",
        limits: Limits | None = None,
        formulation: Formulation = "small",
    ) -> None:
        """Compile the spec to the linear stage at once, and raise its errors if it has any.

        The equality and knapsack stages are made on first use. `method` is how the knapsack row's
        radices are chosen.
        """
        if formulation not in FORMULATIONS:
            raise error(f"unknown formulation `{formulation}`", fix="use `small` or `strong`")
        self.formulation = formulation
        self.spec = spec
        self.method = method
        self.limits = limits or Limits()
        mode = WithNumbers(spec, self.limits)
        self.constants = mode.constants
        system, self.warnings = linear_stage(mode, formulation)
        self.linear = Step(Model(**vars(system)))

    def in_formulation(self, formulation: Formulation) -> "Pipeline":
        """The same spec, compiled again in this formulation."""
        return Pipeline(self.spec, self.method, self.limits, formulation)

    @made_once
    def equality(self) -> Step:
        """The equality stage, made on first use by the `slack` pass: each column counts up from 0,
        and each row is an equation."""
        before = self.linear.model
        columns = before.columns
        require_finite(columns, columns.lowers, "lower", "the equality stage", "--stage linear")
        return Step(cast(Model, add_slacks(before, self.limits)), columns)

    @made_once
    def knapsack(self) -> Step:
        """The knapsack stage, made on first use by the `aggregate` pass: the equations are added up
        to one knapsack row."""
        before = self.equality.model
        return Step(aggregate(before, self.method, self.limits), before.columns)

    @property
    def last_stage(self) -> Stage:
        """The furthest stage that can be made. A column of an LP or MPS file may lack a bound."""
        columns = self.linear.model.columns
        if not all(map(is_finite, columns.lowers)):
            return "linear"
        return "knapsack" if all(map(is_finite, columns.uppers)) else "equality"

    def admit(self, statement: Statement) -> None:
        """Raise an error if the loops or constants of a statement are past the size limits. This is
        for one that no pass reads, such as a line of a `pack` block."""
        admit_uncompiled(statement, self.constants)

    def steps(self, stage: Stage) -> list[Step]:
        """The result of each stage, from the linear one up to this one."""
        if stage not in STAGES:
            raise error(f"unknown stage `{stage}`", fix="use " + ", ".join(STAGES))
        return [getattr(self, name) for name in STAGES[: STAGES.index(stage) + 1]]

    def model(self, stage: Stage) -> Model:
        """The rows and columns at a stage."""
        return self.steps(stage)[-1].model

    def extend(self, source_values: Sequence[int], stage: Stage) -> list[int]:
        """Map a solution of the spec to the matching solution at a stage, with values for all of
        that stage's columns."""
        values = list(source_values)
        for step in self.steps(stage):
            values = step.extend(values)
        return values

    def extend_each(self, solutions: Iterable[Sequence[int]], stage: Stage) -> Iterator[list[int]]:
        """`extend` for each of many solutions. It is faster where each is like the one before."""
        return map(Walk(self.steps(stage)).to, solutions)

    def project(self, stage_values: Sequence[int], stage: Stage) -> list[int]:
        """The solution of the spec that a solution at a stage stands for."""
        values = list(stage_values)
        for step in reversed(self.steps(stage)):
            values = step.project(values)
        return values
