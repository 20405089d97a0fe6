"""Runs the passes in order, each only when its stage is asked for."""

from collections.abc import Iterable, Iterator, Sequence
from typing import cast

from ilpc.compiler.aggregate.digits import Method, aggregate
from ilpc.compiler.declare.constants import Constants
from ilpc.compiler.declare.listed_sets import ListedSets
from ilpc.compiler.declare.reach import admit_uncompiled
from ilpc.compiler.linearize.lowering import linearize
from ilpc.compiler.model.listed_columns import ListedColumns
from ilpc.compiler.model.solution_maps import Step, Walk
from ilpc.compiler.model.system import FORMULATIONS, STAGES, Formulation, Model, Stage
from ilpc.compiler.operators import OPERATORS
from ilpc.compiler.slack import add_slacks
from ilpc.dsl.base.caching import made_once
from ilpc.dsl.base.errors import error
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.numbers import is_finite
from ilpc.dsl.tree.statements import Spec, Statement


class Pipeline:
    """Solutions are lists of values by column position. The source columns come first."""

    def __init__(
        self,
        spec: Spec,
        method: Method = "tight",
        limits: Limits | None = None,
        formulation: Formulation = "small",
    ) -> None:
        if formulation not in FORMULATIONS:
            raise error(f"unknown formulation `{formulation}`", fix="use `small` or `strong`")
        self.formulation = formulation
        self.spec = spec
        self.method = method
        self.limits = limits or Limits()
        self.constants = Constants(self.limits, OPERATORS, ListedSets)
        system, self.warnings = linearize(spec, self.constants, ListedColumns(), formulation)
        self.linear = Step(Model(**vars(system)))

    def in_formulation(self, formulation: Formulation) -> "Pipeline":
        return Pipeline(self.spec, self.method, self.limits, formulation)

    @made_once
    def equality(self) -> Step:
        before = self.linear.model
        return Step(cast(Model, add_slacks(before, self.limits)), before.columns)

    @made_once
    def knapsack(self) -> Step:
        before = self.equality.model
        return Step(aggregate(before, self.method, self.limits), before.columns)

    @property
    def last_stage(self) -> Stage:
        """A column of an LP or MPS file may lack a bound that the later stages need."""
        columns = self.linear.model.columns
        if not all(map(is_finite, columns.lowers)):
            return "linear"
        return "knapsack" if all(map(is_finite, columns.uppers)) else "equality"

    def admit(self, statement: Statement) -> None:
        """Refuse a statement past the limits, before the checker reads what no pass has."""
        admit_uncompiled(statement, self.constants)

    def steps(self, stage: Stage) -> list[Step]:
        if stage not in STAGES:
            raise error(f"unknown stage `{stage}`", fix="use " + ", ".join(STAGES))
        return [getattr(self, name) for name in STAGES[: STAGES.index(stage) + 1]]

    def model(self, stage: Stage) -> Model:
        return self.steps(stage)[-1].model

    def extend(self, source_values: Sequence[int], stage: Stage) -> list[int]:
        values = list(source_values)
        for step in self.steps(stage):
            values = step.extend(values)
        return values

    def extend_each(self, solutions: Iterable[Sequence[int]], stage: Stage) -> Iterator[list[int]]:
        return map(Walk(self.steps(stage)).to, solutions)

    def project(self, stage_values: Sequence[int], stage: Stage) -> list[int]:
        values = list(stage_values)
        for step in reversed(self.steps(stage)):
            values = step.project(values)
        return values
