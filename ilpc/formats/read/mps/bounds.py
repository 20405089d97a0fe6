"""The BOUNDS section of an MPS file, and the bounds of the columns that it leaves out."""

from ilpc.dsl.base.errors import error
from ilpc.dsl.base.numbers import INFINITY, Bound, Extended
from ilpc.dsl.base.source import Span
from ilpc.formats.read.imported.model import ImportedModel, is_number
from ilpc.formats.read.mps.fields import Field

_WITHOUT_VALUE = ("FR", "MI", "PL", "BV")
_WITH_VALUE = ("LO", "UP", "FX", "LI", "UI", "SC", "SI")
# The end that each type of bound sets. None stands for the value on its line.
_LOWS: dict[str, Bound | None] = {"FR": -INFINITY, "MI": -INFINITY, "BV": 0}
_LOWS |= dict.fromkeys(("LO", "LI", "FX"))
_HIGHS: dict[str, Bound | None] = {"FR": INFINITY, "PL": INFINITY, "BV": 1}
_HIGHS |= dict.fromkeys(("UP", "UI", "FX", "SC", "SI"))


class Bounds:
    """Reads the bounds of an MPS file's columns.

    The `marked` columns stand between integer markers. The `strangers` have a bound but are not in
    COLUMNS.
    """

    def __init__(self, model: ImportedModel) -> None:
        """Set up the reader of an MPS file's BOUNDS section, for the columns of `model`."""
        self.model = model
        self.marked: set[str] = set()
        self.strangers: dict[str, Span] = {}
        self._lows: dict[str, Span] = {}
        self._highs: dict[str, Span] = {}

    def read(self, fields: list[Field]) -> Field | None:
        """Read a line of BOUNDS, and return the name of its set of bounds if it has one."""
        model, kind, rest = self.model, fields[0].text.upper(), fields[1:]
        if kind not in _WITHOUT_VALUE and kind not in _WITH_VALUE:
            raise error(f"the bound type `{kind[:40]}` is not supported", fields[0].span)
        value: Extended = 0
        if kind in _WITH_VALUE and len(rest) > 1:
            value = model.bound(*rest.pop())
        elif kind in _WITH_VALUE or not rest:
            raise error("expected a column and its bound", fields[0].span)
        elif len(rest) == 3 or (len(rest) == 2 and self._is_value(rest[1].text)):
            model.bound(*rest.pop())
        name, span = rest[-1]
        if len(rest) > 2:
            raise error(f"the column `{name}` is not in COLUMNS", span)
        if name not in model.columns:
            self.strangers[name] = span
        self.set_bound(name, span, kind, value)
        return rest[0] if len(rest) == 2 else None

    def _is_value(self, word: str) -> bool:
        """Whether the word is a number, and not the name of a column."""
        return word not in self.model.columns and is_number(word)

    def set_bound(self, name: str, span: Span, kind: str, value: Extended) -> None:
        """Apply a bound of the MPS type `kind`, such as `UP` or `BV`, to the column `name`."""
        column = self.model.column(name, span)
        column.is_integer |= kind in ("LI", "UI", "BV", "SI")
        if kind in ("SC", "SI"):
            column.semi = span
        if kind in _LOWS:
            low = _LOWS[kind]
            column.low, self._lows[name] = value if low is None else low, span
        if kind in _HIGHS:
            high = _HIGHS[kind] or value
            if column.semi and name in self._highs and high != column.high:
                message = f"`{name}` is semi-continuous and has two upper bounds"
                raise error(message, span, "keep only the one on its SC or SI line")
            column.high, self._highs[name] = high, span

    def apply_defaults(self) -> None:
        """Fill in the bounds that the file leaves out, with a warning where readers disagree."""
        model, fix = self.model, "write both bounds"
        for name, column in model.columns.items():
            low, high = self._lows.get(name), self._highs.get(name)
            if name in self.marked and not low and not high:
                column.high = 1
            elif name in self.marked and low and not high:
                choice = f"the integer column `{name}` has only a lower bound: it gets no upper one"
                kind = "integer columns with only a lower bound"
                model.warn(kind, choice + ", though some readers give it 1", low, fix)
            elif high and not low and column.high < 0:
                column.low = -INFINITY
                choice = f"`{name}` has only a negative upper bound: it gets no lower one"
                kind = "columns with only a negative upper bound"
                model.warn(kind, choice + ", though some readers keep 0", high, fix)
