"""Reads one constraint of an LP file: a row, a special ordered set or a general constraint."""

import re

from ilpc.dsl.base.errors import error
from ilpc.dsl.base.numbers import INFINITY
from ilpc.formats.read.imported.model import is_number
from ilpc.formats.read.imported.parts import (
    SET_TYPE,
    GeneralConstraint,
    ImportedRow,
    Indicator,
    OrderedSet,
)
from ilpc.formats.read.lp.expressions import Cursor


def read_row(cursor: Cursor, is_cut: bool = False) -> None:
    """Read a row at the cursor, and add it to the model. A cut is skipped with a warning."""
    model, label = cursor.model, cursor.read_label()
    indicator = _read_indicator(cursor)
    before = cursor.read_leading_end()
    left = cursor.read_expression()
    if cursor.peek().text == "=" and SET_TYPE.fullmatch(cursor.peek(1).text):
        # Xpress writes a set as a row, with its weights for coefficients.
        kind = cursor.peek(1)
        is_plain = not (indicator or any(before) or left.products or left.constant)
        may_be_a_column = kind.text in model.columns and "Xpress" not in model.source.text[:300]
        if not is_plain or may_be_a_column:
            raise error(f"expected a number, not `{kind.text}`", kind.span)
        members = OrderedSet.of_type(label, kind.text, kind.span)
        members.weights = left.terms
        cursor.position += 2
        return model.add(members)
    low, high = cursor.read_both_ends(before)
    if not (cursor.starts_a_line() or cursor.at_label()):
        raise cursor.unexpected("a new line after the right-hand side")
    if is_cut:
        return model.skip_cut(left.span)
    ends = -INFINITY if low is None else low, INFINITY if high is None else high
    return model.add_row(ImportedRow(label, left, *ends, indicator))


def _read_indicator(cursor: Cursor) -> Indicator | None:
    """Read a condition such as `b = 1 ->`, if one is at the cursor."""
    if cursor.peek(1).text not in ("=", "==") or not cursor.sees("name", "sense", "number"):
        return None
    # Elsewhere `<-` is a comparison and a sign, as in `x <-3`.
    first, second = cursor.peek(3), cursor.peek(4)
    is_backward = (first.text, second.text, first.span.end) == ("<", "-", second.span.start)
    if first.kind != "arrow" and not is_backward:
        return None
    name = cursor.read_variable()
    cursor.position += 1
    value = cursor.read_number()
    cursor.position += 2 if is_backward else 1
    return Indicator(name.text, value, "<-" if is_backward else first.text, name.span)


def read_set(cursor: Cursor, heading: str) -> None:
    """Read a special ordered set, `label: S1 :: x:1 y:2`, and add it to the model.

    Under the heading `sos1` or `sos2`, the type may be left out.
    """
    start = cursor.peek()
    has_label = cursor.at_label() and cursor.peek(2).kind == "name"
    label = cursor.read_label() if has_label else None
    if cursor.sees("name", "colon", "colon"):
        members = OrderedSet.of_type(label, cursor.peek().text, start.span)
        cursor.position += 3
    elif label and heading[-1].isdigit():
        members = OrderedSet(label, start.span, int(heading[-1]))
    else:
        raise cursor.unexpected("`S1 ::` or `S2 ::`")
    while cursor.sees("name", "colon") and cursor.peek(2).kind in ("number", "sign"):
        name = cursor.read_variable()
        cursor.position += 1
        members.add(name.text, cursor.read_signs() * cursor.read_number(), name.span)
    if not (cursor.at_section() or cursor.at_label()):
        raise cursor.unexpected("a variable, a colon and a weight")
    cursor.model.add(members)


def read_function(cursor: Cursor) -> None:
    """Read a general constraint, `label: r = MAX ( x , y , 3 )`, and add it to the model.

    Brackets and commas are letters of a name in this format.
    """
    model, start = cursor.model, cursor.position
    label = cursor.read_label()
    if cursor.sees("name", "sense", "number"):
        cursor.position = start
        return read_row(cursor)
    result = cursor.read_variable()
    if cursor.peek().text != "=":
        raise cursor.unexpected("`=`")
    cursor.position += 1
    first = cursor.take("name", "a function")
    name, bracket, rest = first.text.partition("(")
    function = GeneralConstraint(label, first.span, name.upper(), [result.text])
    call = bracket + rest
    while not call or call.count("(") > call.count(")"):
        if cursor.at_section() or cursor.at_label():
            raise cursor.unexpected("the arguments, in brackets")
        is_apart = cursor.peek(-1).span.end < cursor.peek().span.start
        call += (" " if is_apart else "") + cursor.peek().text
        cursor.position += 1
    call = call.strip()
    if call[0] != "(" or call[-1] != ")":
        raise error("expected the arguments, in brackets", first.span)
    inside = call[1:-1].strip()
    is_spaced = " , " in inside or inside in model.columns
    for word in map(str.strip, re.split(" , " if is_spaced else r",(?![^\[(]*[\])])", inside)):
        if word not in model.columns and is_number(word):
            function.constants.append(model.bound(word, first.span))
        elif len(word.split()) == 1:
            model.column(word, first.span)
            function.columns.append(word)
        else:
            raise error(f"expected a variable or a number, not `{word[:40]}`", first.span)
    return model.add(function)
