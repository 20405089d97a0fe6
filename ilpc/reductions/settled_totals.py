"""Finds the totals that a `pack` block's `encode` lines settle.

Those lines give a packing for every solution of the source. So an equation that this packing's
totals meet, whatever the source's variables are, may be asked of every packing.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence

from ilpc.compiler.model.solution_maps import Walk, recipes
from ilpc.dsl.base.caching import made_once
from ilpc.dsl.base.elimination import Elimination
from ilpc.dsl.base.numbers import INFINITY, Exact, is_whole
from ilpc.dsl.tree import syntax as sx
from ilpc.engine.evaluation import Ground
from ilpc.engine.loops import Indices, Key
from ilpc.engine.propagation import SearchPropagator
from ilpc.engine.search import some_solution
from ilpc.engine.terms import GroundTerm, variable
from ilpc.reductions.encode_lines import EncodeLines, bin_in_words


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

    def equations(self) -> Iterator[GroundTerm]:
        """Yield the settled equations between totals, as terms over columns that must be 0.

        Raises `EmptyBin` if it meets a bin that no solution of the source can fill.
        """
        # By column, its total less the sum of its values. A key is a column, -1 - k for the k-th
        # variable of the source, or None for the constant.
        rows: dict[int, Counter[int | None]] = {
            column: Counter({column: 1}) for column in range(len(self._columns))
        }
        for name, steps in self._lines.bins():
            terms = {column: self._source.term(line.value, at) for line, column, at in steps}
            constants = {c: term.constant for c, term in terms.items() if term.is_constant}
            if len(terms) < len(self._columns) and not self._is_covered(constants):
                terms = self._determined(name, constants) | terms
            rows = {c: row for c, row in rows.items() if c in terms and not terms[c].operations}
            for column, row in rows.items():
                row.subtract({-1 - k: scale for k, scale in terms[column].variables.items()})
                row.subtract({None: terms[column].constant})
        system = Elimination({key: a for key, a in row.items() if a} for row in rows.values())
        for number, reduced in enumerate(system.rows):
            if of_the_source := [key for key in reduced if key is not None and key < 0]:
                system.pivot(number, of_the_source[0])
            else:
                columns = {key: a for key, a in reduced.items() if key is not None}
                yield GroundTerm(reduced.get(None, 0), columns)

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
