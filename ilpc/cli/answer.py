"""`check --solution`: judges an answer file, and words the verdict."""

from collections.abc import Iterator, Mapping

from ilpc.check.answers.verdict import TOLERANCE, check_answers
from ilpc.compiler.model.system import Stage
from ilpc.compiler.pipeline import Pipeline
from ilpc.dsl.base.errors import counted, error
from ilpc.dsl.base.files import read_source
from ilpc.dsl.base.numbers import Exact, parse_decimal, with_a_point
from ilpc.formats.common.json_stream import FORMAT_VERSION, dump
from ilpc.formats.common.shortening import NumberWriter
from ilpc.formats.read.answers import read_answers
from ilpc.solve.coverage import (
    in_short,
    objective_entries,
    parameter_values,
    stage_in_words,
    unread,
)
from ilpc.solve.problems import without_zeros

INDENT = " " * 11
_MOST_BREACHES_SHOWN = 5
_MOST_VALUES_A_BREACH = 12
_LONGEST_STATEMENT = 200


class JudgedAnswer:
    """The verdict on a solver's answer file, which it can word as text or JSON."""

    def __init__(
        self,
        pipeline: Pipeline,
        path: str,
        stage: Stage | None,
        tolerance: str | None,
        nonzero: bool,
    ) -> None:
        """Read the answer at `path` and judge it. `nonzero` hides the values that are 0."""
        self._tolerance = TOLERANCE if tolerance is None else _read_tolerance(tolerance)
        answers = read_answers(read_source(path))
        self.report = check_answers(pipeline, answers, stage, self._tolerance)
        self._values = without_zeros(self.report.values) if nonzero else self.report.values
        self._parameters = parameter_values(pipeline)
        self._unread = unread(pipeline.spec, "objective")
        if self.report.objective is not None:
            self._unread = ("that no solution is better", *self._unread)
        if self.report.solutions > 1:
            self._unread = ("that the solutions differ, and that none is missing", *self._unread)

    def as_json(self) -> Iterator[str]:
        """Yield the verdict on the answer as JSON text, with its values and what it breaks."""
        report = self.report
        several = {"count": report.solutions, "position": report.position}
        return dump(
            {
                "format": FORMAT_VERSION,
                "status": report.status,
                "solver": report.solver,
                "stage": report.stage,
                "formulation": report.formulation,
                "tolerance": with_a_point(self._tolerance, 400),
                "parameters": self._parameters,
                "unread": self._unread,
                **objective_entries(report.objective),
                **(several if report.solutions > 1 else {}),
                "solution": self._values,
                "breaks": map(vars, report.breaks),
            }
        )

    def lines(self, number: NumberWriter) -> Iterator[str]:
        """Yield the verdict's lines: how the answer was read, what it breaks, and its values."""
        report = self.report
        whose = f"{report.solver}'s" if report.solver else "an"
        yield f"{report.status.ljust(len(INDENT))}whether the answer solves the spec"
        stage = stage_in_words(report.stage, report.formulation)
        if report.solver == "ilpc":
            yield f"{INDENT}read as a result of `ilpc solve`, in the spec's own variables"
        else:
            yield f"{INDENT}read as {whose} answer to {stage}"
        if report.solutions > 1:
            failed = f"number {report.position:,} is the first that fails"
            outcome = failed if report.breaks else "each is judged, and the first is shown"
            yield f"{INDENT}it has {report.solutions:,} solutions; {outcome}"
        yield f"{INDENT}rounded within {with_a_point(self._tolerance, 400)}, then judged exactly"
        for breach in report.breaks[:_MOST_BREACHES_SHOWN]:
            cut = "…" if len(breach.says) > _LONGEST_STATEMENT else ""
            where = f", on line {breach.line}" if breach.line else ""
            yield f"{INDENT}it breaks {breach.label}{where}"
            yield f"{INDENT}  {breach.says[:_LONGEST_STATEMENT]}{cut}"
            shown = {name: report.values[name] for name in breach.variables[:_MOST_VALUES_A_BREACH]}
            more = ["…"] if len(breach.variables) > len(shown) else []
            if shown:
                yield f"{INDENT}  with {', '.join(number.assignments(shown) + more)}"
        if (others := len(report.breaks) - _MOST_BREACHES_SHOWN) > 0:
            yield f"{INDENT}and {counted(others, 'other')}"
        yield ""
        if not report.breaks:
            if report.objective is not None:
                yield f"objective {number.in_both_ways(report.objective)}"
            yield from number.assignments(self._values)
            yield ""
        yield from (f"not checked: {part}" for part in self._unread)
        yield f"result: {report.status}{for_values(self._parameters)}"


def for_values(values: Mapping[str, str]) -> str:
    """The end of a result line, such as `, for n = 4`. It is empty if there are no values."""
    return f", for {in_short(values)}" if values else ""


def _read_tolerance(text: str) -> Exact:
    """Parse the text of `--tolerance`, such as `1e-5`, as an exact number, or raise an error."""
    try:
        return parse_decimal(text.strip(), 1000)
    except (ValueError, OverflowError):
        raise error(f"--tolerance takes a number such as 1e-5, not `{text[:40]}`") from None
