"""What the LP and MPS writers share: the columns, the objective, the notes and the warnings."""

from itertools import chain
from typing import NamedTuple

from ilpc.compiler.aggregate.expanded_row import as_written
from ilpc.compiler.model.system import Affine, Model
from ilpc.dsl.base.errors import warning
from ilpc.dsl.base.numbers import Exact, magnitude
from ilpc.formats.common.export_names import ExportNames
from ilpc.formats.common.format import Options
from ilpc.formats.common.large_numbers import large_number_warnings
from ilpc.formats.common.marks import NEGATED_NOTE
from ilpc.formats.common.summary import opening_notes
from ilpc.formats.common.written_objective import written_objective


class Goal(NamedTuple):
    """The objective as a file has it: decimal texts by column, with the sense and the scale.

    The terms are the model's numerator times `scale`, rounded only if the file says so. The column
    after the model's last one is fixed to 1.
    """

    sense: str
    terms: dict[int, str]
    scale: Exact


class SolverFile:
    """What an LP or MPS file of a model holds: legal names, bounds, objective and comments.

    Readers disagree on a constant in the objective, so it is a term of a column fixed to 1.
    """

    def __init__(self, model: Model, options: Options, negate_maximum: bool = False) -> None:
        """Prepare the names, bounds, objective and comments of the model's LP or MPS file.

        Warns of the numbers that a solver may get wrong. With `negate_maximum`, an objective to
        maximize is written as its negation, to be minimized.
        """
        self.model = as_written(model, options.factored, options.limits)
        self.names = ExportNames(self.model)
        self.notes = opening_notes(model, bool(self.model.radices))
        self.goal = self._written_goal(options, negate_maximum)
        columns = model.columns
        self.columns, self.lowers, self.uppers = self.names.columns, columns.lowers, columns.uppers
        if len(columns) in self.goal.terms or not self.columns:
            self.columns = [*self.columns, self.names.stems.fresh("constant_one")]
            self.lowers, self.uppers = [*self.lowers, 1], [*self.uppers, 1]
        self.goal_name = self.names.labels.fresh("objective")
        for each in large_number_warnings(self.model, magnitude(self.goal.scale)):
            options.warn(each)

    def order_of_an_lp_reader(self) -> list[int]:
        """The columns as the LP file first mentions them, which is how a solver numbers them."""
        rows = (row.terms or [0] for row in self.model.rows())
        return list(dict.fromkeys(chain(self.goal.terms or [0], *rows, range(len(self.columns)))))

    def _written_goal(self, options: Options, negate_maximum: bool) -> Goal:
        """The objective in decimals. If it is negated, scaled or rounded, note that and warn."""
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
