"""The Python API: compile a spec, read its stages, map solutions, solve, check and reduce."""

import operator
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, cached_property, partial
from typing import Any, Literal, NoReturn, overload

from ilpc.check.against.comparison import against
from ilpc.check.answers.verdict import TOLERANCE, AnswerReport, check_answers
from ilpc.check.report import Report
from ilpc.check.spec import check
from ilpc.compiler.aggregate.digits import Method
from ilpc.compiler.model.system import Formulation, Stage
from ilpc.compiler.pipeline import Pipeline
from ilpc.dsl.base.errors import Diagnostic, did_you_mean, error
from ilpc.dsl.base.files import FilesRead, read_source
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.meter import time_limit, within_time
from ilpc.dsl.base.numbers import Exact, as_a_fraction, divide
from ilpc.dsl.base.source import Source
from ilpc.dsl.data.given import Value
from ilpc.engine.terms import Requirement
from ilpc.formats.common.format import Options
from ilpc.formats.common.text_values import with_texts, without_texts
from ilpc.formats.read.answers import read_answers
from ilpc.formats.read.answers.answer import Answer, GivenNumber, NumberOrText
from ilpc.formats.write import set_flags
from ilpc.inputs import Inputs, PathLike, open_spec
from ilpc.output import write_atomically
from ilpc.reductions.reduction import Reduction
from ilpc.reductions.routes import reduce_source
from ilpc.reductions.sources.sat import Encoding
from ilpc.reductions.subset_sum import SubsetSum
from ilpc.solve.coverage import parameter_values
from ilpc.solve.problems import named, problem_of, requirement
from ilpc.solve.solver import MOST_THREADS, Solver
from ilpc.system import System, as_a_python_warning


@dataclass(frozen=True)
class Solution:
    """The result of `solve`. A value that is text is a `str`.

    `status` is optimal, feasible, infeasible, unbounded or unknown.
    """

    status: str
    values: dict[str, Any] | None
    objective: Fraction | None
    engine: str


class Compilation:
    """A compiled spec. The later stages are made when they are first read."""

    def __init__(self, pipeline: Pipeline, files: FilesRead | None = None) -> None:
        """Wrap a spec's compiler `pipeline` for the public API.

        `files` are the input files that were read, which no output may overwrite.
        """
        self._pipeline = pipeline
        self._files = files or FilesRead()
        self._systems: dict[Stage, System] = {}
        self.warnings: list[Diagnostic] = pipeline.warnings

    @property
    def parameters(self) -> dict[str, str]:
        """The values of the spec's parameters as text, by name, defaults included."""
        return parameter_values(self._pipeline)

    def stage(self, name: Stage) -> System:
        """The rows and columns of the stage with this name, compiled on first use."""
        if name not in self._systems:
            model = self._pipeline.model(name)
            self._systems[name] = System(model, self._pipeline.limits, self._files)
        return self._systems[name]

    @property
    def linear(self) -> System:
        """The linear stage: inequalities and equations over the spec's variables and helpers."""
        return self.stage("linear")

    @property
    def equality(self) -> System:
        """The equality stage: equations with slacks, over columns that start at 0."""
        return self.stage("equality")

    @property
    def knapsack(self) -> System:
        """The knapsack stage: one equation that stands for all the others."""
        return self.stage("knapsack")

    @cached_property
    def _source_names(self) -> list[str]:
        """The names of the spec's own variables, in the order of the columns."""
        columns = self._pipeline.linear.model.columns
        return columns.names[: columns.source_count]

    def extend(
        self, solution: Mapping[str, int | str], stage: Stage = "equality"
    ) -> dict[str, int]:
        """Extend a solution of the spec to the values of all columns of `stage`, helpers included.

        There is exactly one such extension. Values that are no solution are an error.
        """
        values = _values_in_order(without_texts(self._pipeline.spec, solution), self._source_names)
        model = self._pipeline.linear.model
        ends = model.columns.lowers, model.columns.uppers
        for name, value, low, high in zip(self._source_names, values, *ends, strict=False):
            if not low <= value <= high:
                raise error(f"this is no solution: it breaks the range of {name}")
        if any(fact.at(values) > 0 for fact in model.known):
            # The helpers have values only where the linear constraints hold.
            plain = [b for b in model.blocks if b.origin.statement not in model.nonlinear]
            rows = [requirement(row) for block in plain for row in model.block_rows(block)]
            _refuse(next(row for row in rows if not row.formula.value(values)))
        self._require_solution(self._pipeline.extend(values, "linear"), "linear")
        names = self._pipeline.model(stage).columns.names
        return named(names, self._pipeline.extend(values, stage))

    def project(self, solution: Mapping[str, int], stage: Stage = "equality") -> dict[str, Any]:
        """Turn the values of all columns of `stage` into the values of the spec's own variables.

        Values that are no solution of the stage are an error.
        """
        values = _values_in_order(solution, self._pipeline.model(stage).columns.names)
        self._require_solution(values, stage)
        point = self._pipeline.project(values, stage)
        return with_texts(self._pipeline.spec, named(self._source_names, point))

    def _require_solution(self, values: list[int], stage: Stage) -> None:
        """Raise an error unless `values` meet every bound and row of `stage`."""
        if broken := problem_of(self._pipeline.model(stage)).broken_by(values):
            _refuse(broken)

    def solve(
        self,
        stage: Stage | None = None,
        *,
        timeout: float | None = None,
        threads: int | None = None,
    ) -> Solution:
        """Find the optimum, or with no objective one solution."""
        if threads is not None and not 1 <= threads <= MOST_THREADS:
            raise error(f"`threads` must be from 1 to {MOST_THREADS}")
        solver = Solver(self._pipeline, stage)
        with time_limit(timeout):
            status, point, engine = solver.best(threads)
        if point is None:
            return Solution(status, None, None, engine)
        goal = solver.objective(point)
        objective = None if goal is None else as_a_fraction(goal)
        return Solution(status, solver.values(point), objective, engine)

    def solutions(
        self, stage: Stage | None = None, *, timeout: float | None = None
    ) -> Iterator[dict[str, Any]]:
        """Yield every solution, whatever the objective. Raises TimeoutError after `timeout`."""
        solver = Solver(self._pipeline, stage)
        return (solver.values(point) for point in within_time(solver.every, timeout))

    def count(self, stage: Stage | None = None, *, timeout: float | None = None) -> int:
        """The number of solutions. Raises TimeoutError after `timeout` seconds."""
        solver = Solver(self._pipeline, stage)
        with time_limit(timeout):
            return int(solver.count())

    def check(
        self,
        other: "Compilation | None" = None,
        *,
        timeout: float | None = 300,
        to: str | None = None,
    ) -> Report:
        """Try to prove that each stage's solutions match the spec's one to one, and report.

        With `other`, check instead that the two specs have the same solutions on the variables that
        they share. `to` names the target problem for a spec with a `pack` block.
        """
        with time_limit(timeout):
            if other is None:
                return check(self._pipeline, to=to)
            return against(self._pipeline, other._pipeline)

    def check_solution(
        self,
        answer: PathLike | Mapping[str, float | Fraction | str],
        stage: Stage | None = None,
        *,
        tolerance: float | Fraction = TOLERANCE,
    ) -> AnswerReport:
        """Judge a solver's answer exactly: its file, or its values by the exported names."""
        if not isinstance(answer, str | os.PathLike):
            given = [Answer()]
            for name, value in answer.items():
                if isinstance(value, str):
                    given[0].words[str(name)] = NumberOrText(value, None, None, prefers_text=True)
                else:
                    given[0].values[str(name)] = GivenNumber(_exact_number(value, name), None)
        else:
            with self._files.guarded():
                given = read_answers(read_source(os.fspath(answer)))
        return check_answers(self._pipeline, given, stage, _exact_number(tolerance, "tolerance"))

    def _repr_latex_(self) -> str | None:
        """The linear stage as LaTeX for a notebook, or None if it has too many rows."""
        return self.linear._repr_latex_()


def compile_file(
    spec: PathLike,
    parameters: Mapping[str, Value] | None = None,
    *,
    data: PathLike | Sequence[PathLike] | None = None,
    method: Method = "tight",
    limits: Limits | None = None,
    formulation: Formulation = "small",
) -> Compilation:
    """Compile a spec file, a bundled spec by name, or an LP or MPS file. Raises `IlpcError`."""
    return _compile(partial(open_spec, spec), parameters, data, method, limits, formulation)


def compile_string(
    text: str,
    parameters: Mapping[str, Value] | None = None,
    *,
    data: PathLike | Sequence[PathLike] | None = None,
    method: Method = "tight",
    limits: Limits | None = None,
    formulation: Formulation = "small",
) -> Compilation:
    """Compile the text of a spec. Raises `IlpcError`."""
    return _compile(partial(Source.from_text, text), parameters, data, method, limits, formulation)


def _compile(
    open_source: Callable[[], Source],
    parameters: Mapping[str, Value] | None,
    data: PathLike | Sequence[PathLike] | None,
    method: Method,
    limits: Limits | None,
    formulation: Formulation,
) -> Compilation:
    """Open and compile a spec, and record the files that are read so that none is overwritten."""
    with FilesRead().guarded() as files:
        inputs = Inputs.of(parameters, data, limits)
        spec = inputs.spec(open_source())
    return Compilation(Pipeline(spec, method, inputs.limits, formulation), files)


class _Typeset(str):
    """A string that a notebook shows as mathematics."""

    typeset: Callable[[], str]

    def _repr_latex_(self) -> str:
        """The LaTeX that a notebook shows in place of this string."""
        return self.typeset()

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        """Pickle as a plain string."""
        return str, (str(self),)


def symbolic(
    spec: PathLike,
    parameters: Mapping[str, Value] | None = None,
    *,
    stage: Stage | None = None,
    format: str = "text",
    document: bool = False,
    method: Method = "paper",
    **flags: bool,
) -> str:
    """Compile a spec with its parameters left as symbols, and return the rows as text in `format`.

    It is what `ilpc compile --symbolic` writes. Those in `parameters` get their values. The default
    stage is `equality`, but for LaTeX of a spec with a `pack` block it is `knapsack`. The method
    `tight` leaves the needless partners out of the knapsack row.
    """
    from ilpc.check.symbolic.guard import checked_appendix, checked_symbolic

    loaded = Inputs.of(parameters, None, None).spec(open_spec(spec))
    options = Options(flags=set_flags(document=document, **flags), warn=as_a_python_warning)

    def typeset() -> str:
        """The checked appendix as LaTeX for a notebook, made without warnings."""
        from ilpc.formats.latex.appendix.whole import typeset_appendix
        from ilpc.formats.latex.notebook import for_a_notebook

        quiet = replace(options, warn=lambda _: None)
        appendix = checked_appendix(loaded, stage, quiet, True, method)
        return for_a_notebook(typeset_appendix(appendix))

    text = _Typeset(checked_symbolic(loaded, stage, format, options, method))
    text.typeset = cache(typeset)
    return text


def check_symbolic(
    spec: PathLike,
    parameters: Mapping[str, Value] | None = None,
    *,
    against: PathLike | None = None,
    coq: PathLike | None = None,
    timeout: float | None = 300,
) -> Report:
    """Try to prove a spec's rows correct for all values of its parameters, and report.

    It is what `ilpc check --symbolic` finds. Parameters that are not given stay symbols. `against`
    is another spec to compare with. `coq` is a file to write the proof to, unless the rows are
    refuted or the time runs out.
    """
    from ilpc.check.for_all.in_coq import require_a_module_name
    from ilpc.check.for_all.run import check_for_all

    if coq is not None:
        require_a_module_name(os.fspath(coq))
    with FilesRead().guarded():
        source, other = open_spec(spec), None if against is None else open_spec(against)
        inputs = Inputs.of(parameters, None, None)
        with time_limit(timeout):
            outcome = check_for_all(source, inputs, other, coq is not None)
        if coq is not None and outcome.coq:
            write_atomically(coq, [outcome.coq])
    return outcome.report


@overload
def reduce_file(
    path: PathLike,
    parameters: Mapping[str, Value] | None = None,
    *,
    to: Literal["subset-sum"],
    **options: Any,
) -> SubsetSum: ...
@overload
def reduce_file(
    path: PathLike, parameters: Mapping[str, Value] | None = None, *, to: str = ..., **options: Any
) -> Reduction: ...
def reduce_file(  # type: ignore[misc]
    path: PathLike,
    parameters: Mapping[str, Value] | None = None,
    *,
    data: PathLike | Sequence[PathLike] | None = None,
    to: str = "bin-packing",
    encoding: Encoding | None = None,
    method: Method = "tight",
    factored: bool = False,
    limits: Limits | None = None,
    bound: float | Fraction | None = None,
) -> Reduction | SubsetSum:
    """Reduce a spec, an LP or MPS file, or a DIMACS formula to the target problem `to`.

    A spec with no `pack` block goes through subset sum. With a `bound`, only those of its solutions
    count whose objective is so good or better.
    """
    inputs = Inputs.of(parameters, data, limits)
    exact = None if bound is None else _exact_number(bound, "bound")
    return reduce_source(open_spec(path), inputs, to, encoding, method, factored, exact)


def _exact_number(value: float | Fraction, name: str) -> Exact:
    """The value as an exact number. A float counts as the decimal that it prints as."""
    try:
        exact = Fraction(str(value)) if isinstance(value, float) else Fraction(value)
    except (TypeError, ValueError):
        raise error(f"`{name}` is not a finite number") from None
    return divide(int(exact.numerator), int(exact.denominator))


def _refuse(broken: Requirement) -> NoReturn:
    """Raise the error that the given values are no solution, since they break `broken`."""
    raise error(f"this is no solution: it breaks {broken.label}", broken.span)


def _values_in_order(solution: Mapping[str, int], names: list[str]) -> list[int]:
    """The solution's values in the order of `names`. A missing or unknown name is an error."""
    for name in set(solution.keys()) - set(names):
        raise error(f"there is no variable `{name}`", fix=did_you_mean(name, names))
    for name in names:
        if name not in solution:
            raise error(f"the solution has no value for `{name}`")
    return [operator.index(solution[name]) for name in names]
