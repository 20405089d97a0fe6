"""The JSON format."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property, partial
from itertools import islice

from ilpc.compiler.aggregate.expanded_row import as_written
from ilpc.compiler.families.num import Num, Vector, extent, vector
from ilpc.compiler.model.columns import ColumnBlock
from ilpc.compiler.model.system import Model, RowBlock
from ilpc.dsl.base.numbers import Bound, decimal, is_finite, magnitude
from ilpc.formats.common import text_columns as tc
from ilpc.formats.common.format import Format, Options
from ilpc.formats.common.json_stream import FORMAT_VERSION, Json, Written, dump, escaped
from ilpc.formats.common.text_values import text_arrays, texts_in

# A family of longer numbers is written a number at a time, so that its text is never held whole.
_SHORT = 2**256
_TERMS_A_PIECE = 8192


def write(model: Model, options: Options) -> Iterator[str]:
    """Yield the model as JSON text, in pieces: its variables, rows and objective."""
    return dump(_InFamilies(model).document(options))


def document(model: Model, options: Options) -> dict[str, Json]:
    """The model as JSON data, with an object for each column and row, for a program to read."""
    return _OneByOne(model).document(options)


class _OneByOne:
    """Builds a model's JSON document with an object for each column and each row."""

    def __init__(self, model: Model) -> None:
        """Set up a builder of the model's JSON data, with an object for each column and row."""
        self.model = model
        self.columns = model.columns

    def document(self, options: Options) -> dict[str, Json]:
        """The model as JSON data: its stage, variables, rows and objective.

        The lists of variables, of rows and of the knapsack row's equations are lazy.
        """
        model = self.model
        is_knapsack = model.stage == "knapsack"
        written = as_written(model, options.factored, options.limits)
        blocks = () if is_knapsack and options.factored else written.blocks
        result: dict[str, Json] = {"format": FORMAT_VERSION, "stage": model.stage}
        if model.formulation == "strong":
            result["formulation"] = model.formulation
        placed = zip(self.columns.blocks, self.columns.starts, strict=True)
        result["variables"] = (each for block in placed for each in self.variables(*block))
        if arrays := sorted(text_arrays(model.spec)):
            texts = {decimal(each): each.text for each in texts_in(model)}
            result["texts"] = {"variables": arrays, "values": texts}
        result["rows"] = (row for block in blocks for row in self.rows(block, None))
        if is_knapsack:
            result["method"] = model.method
            result["digits"] = self._digits()
        result["objective"] = None
        if model.objective and model.goal:
            result["objective"] = {
                "sense": model.objective.sense,
                "terms": self._by_name(model.goal.terms),
                "constant": model.goal.constant,
                "denominator": model.goal_denominator,
            }
        return result

    def _digits(self) -> Iterator[Json]:
        """The digits of the knapsack row, each an equation with its radix."""
        radices = iter(self.model.radices)
        for block in self.model.blocks:
            yield from self.rows(block, list(islice(radices, block.space.size)))

    def _by_name(self, terms: Mapping[int, int]) -> dict[str, Json]:
        """The coefficients by column name, in place of column position."""
        names = self.columns.names
        return {names[column]: coefficient for column, coefficient in terms.items()}

    def variables(self, block: ColumnBlock, start: int) -> Iterator[Json]:
        """An object for each column of `block`, whose first column is at position `start`."""
        columns = self.columns
        for column in range(start, start + block.space.size):
            low, high = columns.lowers[column], columns.uppers[column]
            yield {
                "name": columns.names[column],
                "role": block.role,
                "lower": low if is_finite(low) else None,
                "upper": high if is_finite(high) else None,
                "offset": columns.offsets[column],
            }

    def rows(self, block: RowBlock, radices: Sequence[int] | None) -> Iterator[Json]:
        """Yield a JSON object for each row of `block`, with its label, terms, sense and right side.

        With `radices`, the rows are equations of the knapsack row, and each has its radix in place
        of a sense. The top equation's radix is null.
        """
        for place, row in enumerate(self.model.block_rows(block)):
            head: dict[str, Json] = {"label": row.label, "terms": self._by_name(row.terms)}
            if radices is None:
                yield head | {"sense": row.sense, "rhs": row.rhs}
            else:
                yield head | {"rhs": row.rhs, "radix": radices[place] if radices else None}


class _InFamilies(_OneByOne):
    """Builds the same JSON text faster, a family at a time where its numbers are short."""

    @cached_property
    def _names(self) -> list[str]:
        """The columns' names with JSON's escapes."""
        return escaped(self.columns.names)

    def variables(self, block: ColumnBlock, start: int) -> Iterator[Json]:
        """The JSON of the columns of `block`, which start at position `start`.

        It is text that is formatted for all at once, or else an object for each column if there is
        only one or a bound is very long.
        """
        columns, size = self.columns, block.space.size
        sides = columns.lowers, columns.uppers, columns.offsets
        ends = [vector(side[start : start + size]) for side in sides] if size > 1 else []
        if not ends or not all(map(_is_short, ends)):
            return super().variables(block, start)
        low, high, offset = (tc.texts(end, _number) for end in ends)
        name, role = iter(self._names[start : start + size]), f'", "role": "{block.role}"'
        line = '{"name": "', name, role, ', "lower": ', low, ', "upper": ', high, ', "offset": '
        return iter([Written(partial(tc.lines, (*line, offset, "}"), size))])

    def rows(self, block: RowBlock, radices: Sequence[int] | None) -> Iterator[Json]:
        """The JSON of the rows of `block`, with their `radices` if they make up a knapsack row.

        It is text that is formatted for all at once, or else an object for each row if there is
        only one simple row or a number is very long.
        """
        radix = vector(radices) if radices else None
        numbers = block.numbers if radix is None else [*block.numbers, radix]
        if (block.space.size == 1 and block.left.is_flat) or not all(map(_is_short, numbers)):
            return super().rows(block, radices)
        ending: list[tc.Texts] = ['"rhs": ', tc.texts(block.right, _number)]
        if radices is None:
            ending = ['"sense": "', tc.senses(block), '", ', *ending]
        else:
            ending += ', "radix": ', "null" if radix is None else tc.texts(radix, _number)
        return iter([Written(partial(self._rows_text, block, ["}, ", *ending, "}"]))])

    def _rows_text(self, block: RowBlock, ending: list[tc.Texts], between: str) -> Iterator[str]:
        """The JSON text of a block's rows. `ending` follows each row's terms."""
        size, labels = block.space.size, escaped(self.model.labels(block))
        line: list[tc.Texts] = ['{"label": "', iter(labels), '", "terms": {']
        if tc.is_regular(block.left):
            for a, (column,), _ in block.left.terms:
                line += *_term(a, tc.names_at(self._names, column)), ", "
            yield from tc.lines([*line[:-1], *ending], size, between)
            return
        rows = tc.terms_by_row(block.left, size, self._names, _term)
        if size > 1:
            yield from tc.lines([*line, map(", ".join, rows), *ending], size, between)
        else:
            yield from tc.lines(line, 1)
            yield from tc.in_runs(next(rows), _TERMS_A_PIECE, ", ", ", ")
            yield from tc.lines(ending, 1)


def _term(coefficient: Num, name: tc.Texts) -> list[tc.Texts]:
    """The parts of the text `"name": "coefficient"`."""
    return ['"', name, tc.texts(coefficient, lambda a: f'": {_number(a)}')]


def _number(value: Bound) -> str:
    """A number as a JSON string, or `null` if it is infinite."""
    return f'"{decimal(value)}"' if is_finite(value) else "null"


def _is_short(number: Num) -> bool:
    """Whether every finite entry of `number` is below 2^256 in magnitude."""
    ends = extent(number)
    if isinstance(number, Vector) and not all(map(is_finite, ends)):
        ends = extent(vector([end for end in number.items if is_finite(end)] or [0]))
    return all(magnitude(end) < _SHORT for end in ends if is_finite(end))


FORMAT = Format(write)
