"""What the LP and MPS writers share: the objective that both readers agree on, and the warning."""

from itertools import chain
from typing import NamedTuple

from ilpc.compiler.aggregate.expanded_row import as_written
from ilpc.compiler.model.system import Affine, Model
from ilpc.dsl.base.errors import warning
from ilpc.dsl.base.numbers import Exact, magnitude
from ilpc.formats.common.export_names import ExportNames
from ilpc.formats.common.format import Options
from ilpc.formats.common.large_numbers import large_number_warnings
from ilpc.formats.common.marks import FACTORED_NOTE, NEGATED_NOTE, SIGNATURE
from ilpc.formats.common.summary import formulation_notes, summary
from ilpc.formats.common.written_objective import written_objective


class Goal(NamedTuple):
    """`terms` are decimals by column. The column after the last one is fixed to 1.

    They are the model's numerator times `scale`, rounded only if the file says so.
    """

    sense: str
    terms: dict[int, str]
    scale: Exact


class SolverFile:
    """Readers disagree on a constant in the objective, so it is a term of a column fixed to 1."""

    def __init__(self, model: Model, options: Options, negate_maximum: bool = False) -> None:
        self.model = as_written(model, options.factored, options.limits)
        self.names = ExportNames(self.model)
        self.notes = [f"{SIGNATURE} {summary(model)}.", *formulation_notes(model)]
        if self.model.radices:
            self.notes.append(FACTORED_NOTE)
        self.goal = self._goal(options, negate_maximum)
        columns = model.columns
        self.columns, self.lowers, self.uppers = self.names.columns, columns.lowers, columns.uppers
        if len(columns) in self.goal.terms or not self.columns:
            self.columns = [*self.columns, self.names.stems.fresh("constant_one")]
            self.lowers, self.uppers = [*self.lowers, 1], [*self.uppers, 1]
        self.goal_name = self.names.labels.fresh("objective")
        for each in large_number_warnings(self.model, magnitude(self.goal.scale)):
            options.warn(each)

    def comments(self, mark: str) -> str:
        return "".join(f"{mark} {line}\n" for line in (*self.notes, *self.names.map_back()))

    def order_of_an_lp_reader(self) -> list[int]:
        """The columns as the LP file first mentions them, which is how a solver numbers them."""
        rows = (row.terms or [0] for row in self.model.rows())
        return list(dict.fromkeys(chain(self.goal.terms or [0], *rows, range(len(self.columns)))))

    def _goal(self, options: Options, negate_maximum: bool) -> Goal:
        objective, goal = self.model.objective, self.model.goal or Affine({}, 0)
        sense, sign = objective.sense if objective else "minimize", 1
        if sense == "maximize" and negate_maximum:
            sense, sign = "minimize", -1
            self.notes.append(NEGATED_NOTE)
            message = "GLPK reads no MPS file that maximizes, so this one minimizes the negation"
            options.warn(warning(message, fix="negate the solver's optimum, or write an LP file"))
        terms = goal.terms | ({len(self.model.columns): goal.constant} if goal.constant else {})
        written = written_objective({a * sign for a in terms.values()}, self.model.goal_denominator)
        if written.remark:
            assert objective
            self.notes.append(written.remark.capitalize() + ".")
            if written.is_rounded:
                self.notes.append("The rows and the bounds are exact.")
                fix = "`ilpc check --solution` gives an answer's exact value; `ilpc solve` is exact"
                options.warn(warning(written.remark, objective.statement.span, fix))
            else:
                options.warn(warning(written.remark))
        texts = {column: written.texts[a * sign] for column, a in terms.items()}
        return Goal(sense, texts, written.scale * sign)
