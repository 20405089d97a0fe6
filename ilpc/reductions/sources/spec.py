"""The source problem that a `pack` block names, and the way from bins back to its variables."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ilpc.compiler.pipeline import Pipeline
from ilpc.dsl.base.caching import made_once
from ilpc.dsl.base.errors import (
    Diagnostic,
    IlpcError,
    LimitError,
    counted,
    did_you_mean,
    error,
    warning,
)
from ilpc.dsl.base.files import find_spec, read_source
from ilpc.dsl.base.members import Text, in_a_message
from ilpc.dsl.base.meter import OutOfTime, paced
from ilpc.dsl.base.numbers import brief, is_whole
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import element_name, index_names
from ilpc.engine.evaluation import Ground
from ilpc.engine.partial_terms import is_defined
from ilpc.engine.search import some_solution
from ilpc.engine.terms import GroundTerm, Problem
from ilpc.formats.common.text_values import with_texts
from ilpc.reductions.sources.passing import with_the_values_of
from ilpc.solve.problems import named, within_inferred_bounds
from ilpc.solve.solver import Solver

_MOST_SHOWN = 12


class NoSolution(Exception):
    """Some bins decode to no solution of the source. The message says why."""


class _Line(NamedTuple):
    """One step of a `decode` line, over the variables of a bin."""

    line: st.Decode
    condition: GroundTerm
    parts: list[GroundTerm]


class SourceSpec:
    def __init__(self, reduction: Pipeline) -> None:
        self._reduction, pack = reduction, reduction.spec.pack
        assert pack and pack.source
        named_source = pack.source
        self.name, own = named_source.target, named_source.span.source.path
        found = find_spec(Path(self.name), own.parent if own else Path(), span=named_source.span)
        source = read_source(found, named_source.span)
        spec, self._gaps = with_the_values_of(reduction, source, self.name)
        self._span, self._stated = named_source.span, spec
        # Whether it has a solution is all that a packing can say.
        self.spec = replace(spec, objective=None, pack=None, claims=())
        self.decodes = [line for line in pack.body if isinstance(line, st.Decode)]
        self._require_variables()

    @property
    def unread(self) -> list[str]:
        parts = {
            "the source's objective": self._stated.objective,
            "the source's claims": self._stated.claims,
            "the source's own `pack` block": self._stated.pack,
        }
        stated = [words for words, part in parts.items() if part]
        return [*stated, *(gap.unread for gap in self._gaps)]

    @property
    def warnings(self) -> list[Diagnostic]:
        found = [warning(gap.message, self._span, gap.fix) for gap in self._gaps]
        if self._stated.pack:
            message = (
                f"the source's own `pack` block is not read: the source problem is whether "
                f"{self.name} has one solution, not whether it packs"
            )
            found.append(warning(message, self._span, "name the spec of the problem itself"))
        return found

    @made_once
    def pipeline(self) -> Pipeline:
        try:
            return Pipeline(self.spec, limits=self._reduction.limits, formulation="strong")
        except IlpcError as failure:
            raise self._in_the_source(failure.diagnostics) from None

    def _in_the_source(self, errors: Iterable[Diagnostic]) -> IlpcError:
        note = f"this is in the source {self.name}, which gets its values as if by -D"
        return IlpcError(*(replace(each, notes=(*each.notes, note)) for each in errors))

    @made_once
    def _ground(self) -> Ground:
        return Ground(self.pipeline.spec, self.pipeline.limits)

    @made_once
    def problem(self) -> Problem:
        return within_inferred_bounds(self._ground.problem(), self.pipeline.linear.model)

    def _require_variables(self) -> None:
        if self.spec.errors:
            raise self._in_the_source(self.spec.errors)
        declared = {d.name: d for d in self.spec.declarations if isinstance(d, st.Variables)}
        for line in self.decodes:
            if line.name not in declared:
                message = f"`{line.name}` is no variable of {self.name}"
                raise error(message, line.span, did_you_mean(line.name, declared))
            if len(line.indices) != (count := len(index_names(declared[line.name].loop))):
                raise error(
                    f"`{line.name}` has {counted(count, 'index', 'indices')} in {self.name}",
                    line.span,
                )
            if line.texts[-1] != declared[line.name].is_text:
                kind = "text" if declared[line.name].is_text else "a number"
                raise error(f"a value of `{line.name}` is {kind}", line.value.span)

    def solve(self) -> list[int] | None:
        status, point, _ = Solver(self.pipeline, "linear").best()
        if status == "unknown":
            raise OutOfTime
        return point

    def values(self, point: Sequence[int]) -> dict[str, int | str]:
        return with_texts(self.spec, named(self.problem.names, point))

    @made_once
    def _lines(self) -> list[_Line]:
        self._refuse_huge_powers()
        ground = Ground(self._reduction.spec, self._reduction.limits)
        return [
            _Line(
                line,
                ground.term(line.condition, at) if line.condition else GroundTerm(1),
                [ground.term(node, at) for node in (*line.indices, line.value)],
            )
            for line in self.decodes
            for at in ground.steps(line.loop, {})
        ]

    def _refuse_huge_powers(self) -> None:
        """The compiler knows the limits. Any other fault counts only in a bin that is used."""
        spec = self._reduction.spec
        for line in self.decodes:
            parts = (part for node in st.expressions(line) for part in node.walk())
            for power in (p for p in parts if isinstance(p, sx.Power) and p.has_variables):
                sign = sx.Compare(line.span, (power, sx.Number(line.span, 0)), ("<=",))
                always = sx.Logic(line.span, (sign, sign), "<->")
                stated = (*spec.constraints, st.Constraint(line.span, always, line.loop, "decode"))
                try:
                    Pipeline(replace(spec, constraints=stated), limits=self._reduction.limits)
                except LimitError:
                    raise
                except IlpcError:
                    continue

    @made_once
    def _places(self) -> dict[str, int]:
        return {name: place for place, name in enumerate(self.problem.names)}

    def said_by(self, solution: Sequence[int]) -> Iterator[tuple[int, int]]:
        """The source's variables that one bin decodes, each with a value within its range."""
        texts, problem = self._reduction.spec.texts, self.problem
        for line, condition, parts in self._lines:
            is_read = is_defined(condition).value(solution)
            if is_read and not condition.value(solution):
                continue
            numbers = [part.value(solution) for part in parts]
            if not (is_read and all(is_defined(part).value(solution) for part in parts)):
                raise NoSolution(f"the `decode` on line {line.span.line} has no value in a bin")
            if not all(map(is_whole, numbers)):
                raise NoSolution(f"the `decode` on line {line.span.line} gives a fraction")
            *key, value = (
                texts[number.numerator - 1] if is_text else number.numerator
                for number, is_text in zip(numbers, line.texts, strict=True)
            )
            if (name := element_name(line.name, key)) not in self._places:
                raise NoSolution(f"a bin decodes {name}, which {self.name} does not have")
            place = self._places[name]
            # The two specs number their texts apart.
            own = self._numbers.get(value.text, 0) if isinstance(value, Text) else value
            if not problem.lowers[place] <= own <= problem.uppers[place]:
                raise NoSolution(f"a bin decodes {name} = {in_a_message(value)}, outside its range")
            yield place, own

    @made_once
    def _numbers(self) -> dict[str, int]:
        return {each.text: int(each) for each in self.spec.texts}

    def agrees(self, solution: Sequence[int], point: Sequence[int]) -> bool:
        try:
            return all(point[place] == value for place, value in self.said_by(solution))
        except NoSolution:
            return False

    def said_by_all(self, solutions: Iterable[Sequence[int]]) -> dict[int, int]:
        said: dict[int, int] = {}
        for place, value in (each for own in paced(solutions) for each in self.said_by(own)):
            if said.setdefault(place, value) != value:
                both = " and ".join(self._shown({place: each}) for each in (said[place], value))
                raise NoSolution(f"its bins decode both {both}")
        return said

    def completed(self, said: dict[int, int]) -> list[int]:
        """A variable that no bin decodes gets any value that completes a solution."""
        problem = self.problem
        if len(said) < len(problem.names):
            if (completed := some_solution(problem.with_fixed(said))) is None:
                raise NoSolution(
                    f"it decodes {self._shown(said) or 'nothing'}, which no solution has"
                )
            return completed
        point = [said[place] for place in range(len(said))]
        if broken := problem.broken_by(point):
            involved = {place: said[place] for place in sorted(set(broken.formula.mentioned()))}
            what = f"it decodes {self._shown(involved)}, which" if involved else "any decoding"
            raise NoSolution(f"{what} breaks {broken.label} of {self.name}")
        return point

    def _shown(self, said: dict[int, int]) -> str:
        values = with_texts(self.spec, {self.problem.names[at]: v for at, v in said.items()})
        each = [f"{name} = {v if isinstance(v, str) else brief(v)}" for name, v in values.items()]
        return ", ".join(each[:_MOST_SHOWN]) + ", …" * (len(each) > _MOST_SHOWN)
