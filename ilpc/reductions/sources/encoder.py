"""The way from a solution of the source to a packing, by a `pack` block's `encode` lines."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from itertools import chain

from ilpc.dsl.base.errors import Diagnostic, IlpcError, LimitError
from ilpc.dsl.base.members import Text, in_a_message, numbered_text
from ilpc.dsl.base.numbers import Exact, brief, is_whole
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Node
from ilpc.engine.evaluation import Ground
from ilpc.engine.loops import Indices, Key
from ilpc.engine.search import listed, some_solution
from ilpc.engine.terms import GroundTerm, Requirement, compare
from ilpc.reductions.encode_lines import EncodeStep, bin_in_words
from ilpc.reductions.family import Family, Instance
from ilpc.reductions.packing import Packing, packing_fault, packing_of_solutions
from ilpc.reductions.sources.spec import SourceSpec
from ilpc.reductions.uses import Uses

_MOST_COMPLETIONS = 200


class NoPacking(Exception):
    """Raised when `encode` gives no packing for a solution of the source. The message says why."""


class ManyCompletions(IlpcError):
    """The error for `encode` lines that leave too much open to say whether they give a packing."""


class Encoder:
    """Carries solutions of a reduction's source to packings.

    A variable that no line gives is completed in each bin. Only if that can be done in several ways
    is there a search, for completions that meet the totals.
    """

    def __init__(self, family: Family, source: SourceSpec) -> None:
        self._family, self._source = family, source
        self._lines = family.totals.encode_lines
        self._values = {line: _with_constants(line.value) for line in self._lines.lines}
        self._listed: dict[tuple[int, ...], dict[tuple[int, ...], list[list[int]]]] = {}

    def packing(self, point: Sequence[int]) -> tuple[Instance, Packing]:
        """The instance and the verified packing for a solution `point`. Raises `NoPacking`."""
        ground = copy(self._lines.ground)
        ground.arrays = ground.arrays | self._as_constants(point)
        ways, is_exhaustive = [], True
        for name, steps in self._lines.bins():
            found, are_all = self._completions(name, self._encoded(ground, name, steps))
            ways.append(found)
            is_exhaustive &= are_all
        try:
            if all(len(found) == 1 for found in ways):
                return self._verified([found[0] for found in ways])
            return self._verified(self._chosen(ways))
        except NoPacking as fault:
            if is_exhaustive:
                raise
            message = "`encode` leaves a bin too many completions to try"
            fix, note = "encode more variables", f"with the one that was tried, {fault}"
            span = self._family.totals.pack.span
            raise ManyCompletions(Diagnostic(message, span, fix, (note,))) from None

    def _as_constants(self, point: Sequence[int]) -> dict[str, dict[Key, Exact]]:
        """The source's variables as arrays of values, with texts numbered as in the reduction."""
        theirs = self._source.spec.texts
        ours = {text.text: text for text in self._family.pipeline.spec.texts}
        for text in theirs:
            ours.setdefault(text.text, numbered_text(text.text, len(ours) + 1))
        arrays: dict[str, dict[Key, Exact]] = {}
        for name in {read.variable.name for line in self._values for read in line.reads}:
            is_text, own = self._source.declared[name].is_text, arrays.setdefault(name, {})
            for key, column in self._source.ground.arrays[name].items():
                value = point[column.numerator]
                key = tuple(ours[part.text] if isinstance(part, Text) else part for part in key)
                own[key] = ours[theirs[value - 1].text] if is_text else value
        return arrays

    def _encoded(self, ground: Ground, name: Indices, steps: list[EncodeStep]) -> dict[int, int]:
        """The values that the lines give the variables of one bin, by column."""
        values: dict[int, int] = {}
        problem = self._lines.problem
        for line, column, at in steps:
            try:
                value = ground.number(self._values[line], at)
            except LimitError:
                raise
            except IlpcError as failure:
                reason = failure.diagnostics[0].message
                raise _fault_of(line, name, f"has no value: {reason}") from None
            if not is_whole(value):
                fault = "which is not whole"
            elif not problem.lowers[column] <= value <= problem.uppers[column]:
                fault = "outside its range"
            elif values.setdefault(column, value.numerator) != value:
                fault = "but it has another value already"
            else:
                continue
            shown = in_a_message(value) if isinstance(value, Text) else brief(value)
            raise _fault_of(line, name, f"gives {problem.names[column]} = {shown}, {fault}")
        return values

    def _completions(self, name: Indices, values: dict[int, int]) -> tuple[list[list[int]], bool]:
        """Solutions of the spec with these values of a bin, and whether those are all."""
        problem, are_all = self._lines.problem, True
        if len(values) == len(problem.names):
            solution = [values[column] for column in range(len(values))]
            if broken := problem.broken_by(solution):
                raise NoPacking(f"the values of {bin_in_words(name)} break {broken.label}")
            return [solution], True
        if self._family.totals.uses:
            found = self._listed_by(tuple(values)).get(tuple(values.values()), [])
        elif (rest := self._lines.with_values(values)) is None:
            found = []
        elif (every := listed(rest, _MOST_COMPLETIONS)) is not None:
            found = every
        else:
            one = some_solution(rest)
            found, are_all = [] if one is None else [one], False
        if not found:
            raise NoPacking(f"no solution of the spec has the values of {bin_in_words(name)}")
        return found, are_all

    def _listed_by(self, columns: tuple[int, ...]) -> dict[tuple[int, ...], list[list[int]]]:
        """The spec's solutions, which an `each` line has listed, by the values of `columns`."""
        if columns not in self._listed:
            totals, self._listed[columns] = self._family.totals, defaultdict(list)
            for solution in totals.listing.solutions(totals.pack.span):
                self._listed[columns][tuple(solution[at] for at in columns)].append(solution)
        return self._listed[columns]

    def _chosen(self, ways: list[list[list[int]]]) -> list[list[int]]:
        """Search for one of the `ways` of each bin, such that together they meet the totals."""
        every = list(chain.from_iterable(ways))
        uses = Uses(self._family.totals, list(self._family.pipeline.extend_each(every, "linear")))
        problem, start, once = uses.problem(), 0, []
        for found in ways:
            used = uses.used(range(start, start + len(found)))
            once.append(Requirement("", compare(used, "=", GroundTerm(1))))
            start += len(found)
        point = some_solution(replace(problem, requirements=[*problem.requirements, *once]))
        if point is None:
            raise NoPacking("its bins cannot be completed so as to meet the totals")
        return [solution for solution, times in zip(every, uses.times(point), strict=True) if times]

    def _verified(self, solutions: list[list[int]]) -> tuple[Instance, Packing]:
        """The instance and the packing with these bins. Raises `NoPacking` if it is none."""
        alike = ((times, each) for each, times in Counter(map(tuple, solutions)).items())
        try:
            instance, packing = packing_of_solutions(self._family, alike)
        except LimitError:
            raise
        except IlpcError as failure:
            raise NoPacking(f"its totals fit no guess: {failure.diagnostics[0].message}") from None
        if fault := packing_fault(instance, packing):
            raise NoPacking(fault)
        return instance, packing


def _fault_of(line: st.Encode, name: Indices, words: str) -> NoPacking:
    """The fault that `words` describe of an `encode` line in the bin `name`."""
    return NoPacking(f"in {bin_in_words(name)}, line {line.span.line} {words}")


def _with_constants(node: Node) -> Node:
    """The tree with each variable as a constant, so that only the parts that count are read."""
    if not node.has_variables:
        return node
    children = tuple(map(_with_constants, node.children()))
    if isinstance(node, sx.Variable):
        return sx.Constant(node.span, node.name, children)
    return sx.with_children(node, children)
