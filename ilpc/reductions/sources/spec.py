"""The source problem that a `pack` block names, and the way from bins back to its variables."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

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
from ilpc.dsl.base.source import Span
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import element_name, index_names
from ilpc.engine.evaluation import Ground
from ilpc.engine.partial_terms import is_defined
from ilpc.engine.search import some_solution
from ilpc.engine.terms import GroundTerm, Problem
from ilpc.formats.common.text_values import with_texts
from ilpc.reductions.sources.passing import read_with_passed_values
from ilpc.reductions.wording import first_few
from ilpc.solve.problems import named, within_inferred_bounds
from ilpc.solve.solver import Solver

BY_THE_SOURCE = "the source problem was solved first"
_MOST_SHOWN = 12


class NoSolution(Exception):
    """Raised when some bins decode to no solution of the source. The message says why."""


class SourceSpec:
    """The spec that a `pack` block names as its source, with the block's `decode` lines."""

    def __init__(self, reduction: Pipeline) -> None:
        """Load the spec that a reduction's `pack` block names as its source.

        It gets the reduction's parameter values. Its objective, claims and own `pack` block are
        dropped.
        """
        self._reduction, pack = reduction, reduction.spec.pack
        assert pack and pack.source
        named_source = pack.source
        self.name, own = named_source.target, named_source.span.source.path
        found = find_spec(Path(self.name), own.parent if own else Path(), span=named_source.span)
        source = read_source(found, named_source.span)
        spec, self._gaps = read_with_passed_values(reduction, source, self.name)
        self._span, self._stated = named_source.span, spec
        # Whether it has a solution is all that a packing can say.
        self.spec = replace(spec, objective=None, pack=None, claims=())
        self.encodes, self.decodes = pack.lines(st.Encode), pack.lines(st.Decode)
        self._require_variables()

    @property
    def unread(self) -> list[str]:
        """What the reduction says nothing about, such as the source's objective, in words."""
        parts = {
            "the source's objective": self._stated.objective,
            "the source's claims": self._stated.claims,
            "the source's own `pack` block": self._stated.pack,
        }
        stated = [words for words, part in parts.items() if part]
        return [*stated, *(gap.unread for gap in self._gaps)]

    @property
    def warnings(self) -> list[Diagnostic]:
        """Warnings of values that do not reach the source, and of its own `pack` block."""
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
        """The source spec, compiled in the strong formulation."""
        try:
            return Pipeline(self.spec, limits=self._reduction.limits, formulation="strong")
        except IlpcError as failure:
            raise self._error_in_the_source(failure.diagnostics) from None

    def _error_in_the_source(self, errors: Iterable[Diagnostic]) -> IlpcError:
        """One error of these diagnostics, each with a note that it is in the source spec."""
        note = f"this is in the source {self.name}, which gets its values as if by -D"
        return IlpcError(*(replace(each, notes=(*each.notes, note)) for each in errors))

    @made_once
    def ground(self) -> Ground:
        """The engine's reading of the source spec."""
        return Ground(self.pipeline.spec, self.pipeline.limits)

    @made_once
    def problem(self) -> Problem:
        """The source spec as a problem of the engine, within the inferred bounds."""
        return within_inferred_bounds(self.ground.problem(), self.pipeline.linear.model)

    @made_once
    def declared(self) -> dict[str, st.Variables]:
        """The declarations of the source's variables, by name."""
        return {d.name: d for d in self.spec.declarations if isinstance(d, st.Variables)}

    def _require_variables(self) -> None:
        """Raise if the source has errors, or a line of the block does not fit its variables."""
        if self.spec.errors:
            raise self._error_in_the_source(self.spec.errors)
        for line in self.decodes:
            self._require_variable(line.name, line.texts, line.span, line.value.span)
        for encode in self.encodes:
            for used, texts, _ in encode.reads:
                self._require_variable(used.name, texts, used.span, used.span)
            for read in encode.reads:
                self._require_values(read)
            for node in encode.value.walk():
                if isinstance(node, sx.Constant | sx.SetName) and node.name in self.declared:
                    message = f"`{node.name}` is a constant here, and a variable of {self.name}"
                    raise error(message, node.span, "rename one of the two")

    def _require_variable(
        self, name: str, texts: Sequence[bool | None], span: Span, value_span: Span
    ) -> None:
        """Raise unless the source has a variable `name` that can be used as `texts` says.

        `texts` has an entry for each index and one for the value, which is None if either will do.
        """
        if name not in self.declared:
            own = (d for d in self._reduction.spec.declarations if isinstance(d, st.Variables))
            is_own = any(each.name == name for each in own)
            fix = (
                f"the variables of {self.name} are meant here, not this spec's" if is_own else None
            )
            message = f"`{name}` is no variable of {self.name}"
            raise error(message, span, fix or did_you_mean(name, self.declared))
        declared = self.declared[name]
        if len(texts) - 1 != (count := len(index_names(declared.loop))):
            raise error(f"`{name}` has {counted(count, 'index', 'indices')} in {self.name}", span)
        if texts[-1] not in (None, declared.is_text):
            kind = "text" if declared.is_text else "a number"
            raise error(f"a value of `{name}` is {kind}", value_span)

    def _require_values(self, read: st.SourceRead) -> None:
        """Raise unless a variable's indices and range allow the use that `encode` makes of it."""
        name, span = read.variable.name, read.variable.span
        some_key = next(iter(self.ground.arrays[name]), ())
        for index, is_text, part in zip(read.variable.indices, read.texts, some_key, strict=False):
            if is_text not in (None, isinstance(part, Text)):
                kind = "a number" if is_text else "text"
                raise error(f"in {self.name}, this index of `{name}` is {kind}", index.span)
        if not read.is_a_formula:
            return
        for column in self.ground.columns(name):
            low, high = self.problem.lowers[column], self.problem.uppers[column]
            if low < 0 or high > 1:
                ends = f"{brief(low)}..{brief(high)}"
                message = f"`{name}` ranges over {ends}, but a formula must be 0 or 1"
                raise error(message, span, f"compare it, as in `{span.text[:40]} >= 1`")

    def solve(self) -> list[int] | None:
        """One solution of the source, or None if it has none. May raise `OutOfTime`."""
        status, point, _ = Solver(self.pipeline, "linear").best()
        if status == "unknown":
            raise OutOfTime
        return point

    def values(self, point: Sequence[int]) -> dict[str, int | str]:
        """A solution of the source by variable name, with texts as strings."""
        return with_texts(self.spec, named(self.problem.names, point))

    @made_once
    def _lines(self) -> list[tuple[st.Decode, GroundTerm, list[GroundTerm]]]:
        """Each step of each `decode` line: the line, its condition, and its indices and value.

        The terms are over the variables of a bin.
        """
        self._refuse_huge_powers()
        ground = Ground(self._reduction.spec, self._reduction.limits)
        return [
            (
                line,
                ground.term(line.condition, at) if line.condition else GroundTerm(1),
                [ground.term(node, at) for node in (*line.indices, line.value)],
            )
            for line in self.decodes
            for at in ground.steps(line.loop, {})
        ]

    def _refuse_huge_powers(self) -> None:
        """Raise if a power in a `decode` line is past a limit, which only the compiler knows.

        Any other fault counts only in a bin that is used.
        """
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
        """The number of each of the source's variables, by name."""
        return {name: place for place, name in enumerate(self.problem.names)}

    def decode_bin(self, solution: Sequence[int]) -> Iterator[tuple[int, int]]:
        """Yield the number and the value of each source variable that one bin decodes.

        Raises `NoSolution` if a value is undefined, a fraction, or outside its range.
        """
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
            own = self._text_numbers.get(value.text, 0) if isinstance(value, Text) else value
            if not problem.lowers[place] <= own <= problem.uppers[place]:
                raise NoSolution(f"a bin decodes {name} = {in_a_message(value)}, outside its range")
            yield place, own

    @made_once
    def _text_numbers(self) -> dict[str, int]:
        """The number that stands for each text in the source spec."""
        return {each.text: int(each) for each in self.spec.texts}

    def agrees(self, solution: Sequence[int], point: Sequence[int]) -> bool:
        """Whether all that the bin `solution` decodes is as in the source's solution `point`."""
        try:
            return all(point[place] == value for place, value in self.decode_bin(solution))
        except NoSolution:
            return False

    def decode_bins(self, solutions: Iterable[Sequence[int]]) -> dict[int, int]:
        """The values that these bins decode, by source variable. A conflict raises `NoSolution`."""
        decoded: dict[int, int] = {}
        for place, value in (each for own in paced(solutions) for each in self.decode_bin(own)):
            if decoded.setdefault(place, value) != value:
                old, new = (self._values_in_words({place: v}) for v in (decoded[place], value))
                raise NoSolution(f"its bins decode both {old} and {new}")
        return decoded

    def completed(self, decoded: dict[int, int]) -> list[int]:
        """Extend the decoded values to a solution of the source, or raise `NoSolution`.

        A variable that no bin decodes gets any value that completes a solution.
        """
        problem = self.problem
        if len(decoded) < len(problem.names):
            if (completed := some_solution(problem.with_fixed(decoded))) is None:
                values = self._values_in_words(decoded) or "nothing"
                raise NoSolution(f"it decodes {values}, which no solution has")
            return completed
        point = [decoded[place] for place in range(len(decoded))]
        if broken := problem.broken_by(point):
            involved = {place: decoded[place] for place in sorted(set(broken.formula.mentioned()))}
            values = self._values_in_words(involved)
            what = f"it decodes {values}, which" if involved else "any decoding"
            raise NoSolution(f"{what} breaks {broken.label} of {self.name}")
        return point

    def _values_in_words(self, decoded: dict[int, int]) -> str:
        """The first few values as `x = 1, y = 2`, for a message."""
        values = with_texts(self.spec, {self.problem.names[at]: v for at, v in decoded.items()})
        each = [f"{name} = {v if isinstance(v, str) else brief(v)}" for name, v in values.items()]
        return first_few(each, _MOST_SHOWN)
