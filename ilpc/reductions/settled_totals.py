"""Finds the totals that a `pack` block's `encode` lines settle.

Those lines give a packing for every solution of the source. So a total that is the same in all of
these packings, whatever the source's variables are, may be asked of every packing.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence

from ilpc.compiler.model.solution_maps import Walk, recipes
from ilpc.dsl.base.caching import made_once
from ilpc.dsl.base.numbers import INFINITY, Exact, is_whole
from ilpc.dsl.tree import syntax as sx
from ilpc.engine.evaluation import Ground
from ilpc.engine.loops import Indices, Key
from ilpc.engine.propagation import SearchPropagator
from ilpc.engine.search import some_solution
from ilpc.engine.terms import GroundTerm, combination, variable
from ilpc.reductions.encode_lines import EncodeLines, EncodeStep, bin_in_words, second_value


class EmptyBin(Exception):
    """Raised when no solution of the spec has the values that `encode` gives a bin."""


class _OpenSource(Ground):
    """Evaluates `encode` lines into terms over the source's variables, numbered as they are met.

    The source is not read, so those have no bounds.
    """

    def __init__(self, own: Ground) -> None:
        """Take over the constants that `own` has worked out, and none of its variables."""
        vars(self).update(vars(own))
        self.lowers, self.uppers = [], []
        self._numbers: dict[tuple[str, Key], int] = {}

    def column(self, node: sx.Variable, at: Indices) -> int:
        element = node.name, self.key(node.indices, at)
        if element not in self._numbers:
            self._numbers[element] = self._new_number()
        return self._numbers[element]

    def _at_variables(self, node: sx.Reference, at: Indices) -> GroundTerm:
        """A new unknown for a look-up, so that it cancels with nothing and equals nothing."""
        return variable(self._new_number())

    def _new_number(self) -> int:
        """Add an unknown without bounds, and return its number."""
        self.lowers.append(-INFINITY)
        self.uppers.append(INFINITY)
        return len(self.lowers) - 1


class SettledTotals:
    """Adds the encoded values up over the bins, as far as they are linear in the source's."""

    def __init__(self, lines: EncodeLines, covered: Sequence[Collection[int]]) -> None:
        """`covered` has sets of columns whose functions have their totals already, from `each`."""
        self._lines, self._covered = lines, covered
        self._columns = lines.pipeline.linear.model.columns
        self._source = _OpenSource(lines.ground)
        self._walk = Walk(lines.pipeline.steps("linear"))

    def totals(self) -> dict[int, Exact]:
        """The settled totals, by column.

        Raises `EmptyBin` if it needs to complete a bin that no solution of the source can fill.
        """
        # For each column that is linear so far, the sum of its constants, and its terms that vary.
        sums: dict[int, Exact] = dict.fromkeys(range(len(self._columns)), 0)
        varying: dict[int, list[GroundTerm]] = defaultdict(list)
        for name, steps in self._lines.bins():
            terms = self._terms(name, steps)
            constants = {c: term.constant for c, term in terms.items() if term.is_constant}
            if len(terms) < len(self._columns) and not self._is_covered(constants):
                terms = self._determined(name, constants) | terms
            linear = (c for c in sums if c in terms and not terms[c].operations)
            sums = {column: sums[column] + terms[column].constant for column in linear}
            for column in sums:
                if terms[column].variables:
                    varying[column].append(terms[column])
        return {
            column: total
            for column, total in sums.items()
            if combination((1, each) for each in varying[column]).is_constant
        }

    def _terms(self, name: Indices, steps: list[EncodeStep]) -> dict[int, GroundTerm]:
        """What the lines give each column of one bin. Two numbers for one column are an error."""
        terms: dict[int, GroundTerm] = {}
        for line, column, at in steps:
            term = self._source.term(line.value, at)
            if not (column in terms and terms[column].is_constant):
                terms[column] = term
            elif term.is_constant and term != terms[column]:
                raise second_value(line, self._columns.names[column], name)
        return terms

    def _is_covered(self, constants: Collection[int]) -> bool:
        """Whether an `each` line has given the totals of all that these columns determine."""
        return any(all(column in chosen for column in constants) for chosen in self._covered)

    def _determined(self, name: Indices, constants: Mapping[int, Exact]) -> dict[int, GroundTerm]:
        """The columns that these values of a bin determine, with their own values.

        Those are the variables that propagation fixes, and the helpers that are made of such.
        """
        whole = {column: value.numerator for column, value in constants.items() if is_whole(value)}
        rest = self._lines.with_values(whole) if len(whole) == len(constants) else None
        solution = some_solution(rest) if rest else None
        if rest is None or solution is None:
            raise EmptyBin(f"no solution has the values that `encode` gives {bin_in_words(name)}")
        box = SearchPropagator(rest, keep=range(len(solution))).root
        assert box
        known = {at for at, low in enumerate(box.lows) if low == box.highs[at]}
        for column, operands in enumerate(self._read_by_helpers, len(solution)):
            if operands <= known:
                known.add(column)
        values = self._walk.to(solution)
        return {column: GroundTerm(values[column]) for column in known}

    @made_once
    def _read_by_helpers(self) -> list[set[int]]:
        """For each helper column in order, the columns that its value is worked out from."""
        every = recipes(self._columns, self._columns.source_count)
        return [{column for each in recipe.operands for column in each.terms} for recipe in every]
