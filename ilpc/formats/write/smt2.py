"""SMT-LIB 2, in the logic QF_LIA."""

from collections.abc import Iterator, Mapping

from ilpc.compiler.aggregate.expanded_row import as_written
from ilpc.compiler.model.system import Model
from ilpc.dsl.base.numbers import decimal, is_finite
from ilpc.dsl.base.source import printable
from ilpc.formats.common.export_names import ExportNames
from ilpc.formats.common.format import Format, Options
from ilpc.formats.common.summary import opening_notes


def write(model: Model, options: Options) -> Iterator[str]:
    """Yield the model as an SMT-LIB script over the integers, in pieces.

    It asserts the bounds and rows and ends in `(check-sat)`. An objective is defined, but not
    optimized.
    """
    written = as_written(model, options.factored, options.limits)
    names = ExportNames(written)
    symbols = [name if name.isidentifier() else f"|{name}|" for name in names.columns]
    yield names.comments(";", opening_notes(model, bool(written.radices)))
    yield "(set-option :produce-models true)\n(set-logic QF_LIA)\n"
    columns = model.columns
    for symbol, low, high in zip(symbols, columns.lowers, columns.uppers, strict=True):
        yield f"(declare-fun {symbol} () Int)\n"
        for comparison, end in ((">=", low), ("<=", high)):
            if is_finite(end):
                yield f"(assert ({comparison} {symbol} {_numeral(end)}))\n"
    for row in written.rows():
        yield f"(assert ({row.sense} "
        yield from _sum(row.terms, 0, symbols)
        yield f" {_numeral(row.rhs)})) ; {printable(row.label)}\n"
    if model.objective and model.goal:
        # The standard has no objectives, and cvc5 stops at z3's command for them.
        name = names.stems.fresh("objective")
        yield f"(define-fun {name} () Int "
        yield from _sum(model.goal.terms, model.goal.constant, symbols)
        below = model.goal_denominator
        yield ")\n" if below == 1 else f") ; to be divided by {decimal(below)}\n"
        yield f"; To optimize with z3, put ({model.objective.sense} {name}) on the next line.\n"
    yield "(check-sat)\n"


def _numeral(value: int) -> str:
    """An integer as SMT-LIB writes it: `3` or `(- 3)`."""
    return f"(- {decimal(-value)})" if value < 0 else decimal(value)


def _sum(terms: Mapping[int, int], constant: int, symbols: list[str]) -> Iterator[str]:
    """The terms plus the constant as an SMT-LIB term, in pieces. `symbols` names the columns."""
    has_constant = bool(constant or not terms)
    is_a_sum = len(terms) > 1 or (terms and constant)
    opening, space, closing = ("(+", " ", ")") if is_a_sum else ("", "", "")
    yield opening
    for column, coefficient in terms.items():
        symbol = symbols[column]
        yield space + (symbol if coefficient == 1 else f"(* {_numeral(coefficient)} {symbol})")
    yield space + _numeral(constant) + closing if has_constant else closing


FORMAT = Format(write, extensions=(".smt",))
