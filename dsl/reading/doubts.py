"""Warnings about statements that can be read, but may not say what was meant."""

import re
from collections.abc import Iterator

from lark import Token

from ilpc.dsl.base.errors import Diagnostic, warning
from ilpc.dsl.base.source import Source
from ilpc.dsl.reading.lines import CLOSING, OPENING
from ilpc.dsl.reading.syntax_errors import token_span
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree.syntax import Interval

_ENDS_AN_OPERAND = frozenset({"NAME", "NUMBER", *CLOSING})
_CANNOT_GO_ON = frozenset({"VAR", "SET", "IMPORT", "TEX", "_FOR", "_OPEN_BLOCK"})
_TAKES_NO_COMPARISON = frozenset({"PARAM", "LET", "MINIMIZE", "MAXIMIZE"})


def leading_minus_warnings(
    source: Source, tokens: list[Token], previous: list[Token]
) -> list[Diagnostic]:
    """A warning if a statement starts with `-`, and looks meant to continue the one before.

    Such a line is always a new statement. `previous` has the tokens of the statement before, with
    the types that the parser saw.
    """
    first = tokens[0]
    if first.type != "MINUS" or not previous or previous[-1].type == "_OPEN_BLOCK":
        return []
    span = token_span(source, first)
    before = source.text[previous[-1].end_pos : span.start]
    if ";" in re.sub("#.*", "", before):
        return []
    is_open = not any(token.type in _CANNOT_GO_ON for token in _outside_brackets(previous))
    if (first.column or 0) > (previous[0].column or 0):
        look = "it is indented"
    elif is_open and previous[0].type not in _TAKES_NO_COMPARISON and _ends_in_a_sum(previous):
        look = "it follows a sum"
    elif is_open and source.text[span.end : span.end + 1].isspace():
        look = "its `-` reads like a subtraction"
    else:
        return []
    fix = "to go on, end the line before with the `-`; otherwise give this one a label"
    return [warning(f"this line starts a new statement, although {look}", span, fix)]


def _outside_brackets(tokens: list[Token]) -> Iterator[Token]:
    """Yield the tokens that stand outside all brackets, and each outermost closing bracket."""
    depth = 0
    for token in tokens:
        depth += (token.type in OPENING) - (token.type in CLOSING)
        if not depth:
            yield token


def _ends_in_a_sum(tokens: list[Token]) -> bool:
    """Whether a `+`, a `-` or a `sum` follows the last comparison, outside brackets."""
    is_sum, before = False, ""
    for token in _outside_brackets(tokens):
        if token.type in ("EQ", "UNEQUAL"):
            is_sum = False
        elif token == "sum" or (token.type == "SIGN" and before in _ENDS_AN_OPERAND):
            is_sum = True
        before = token.type
    return is_sum


def decimal_bound_warnings(statement: st.Statement) -> list[Diagnostic]:
    """A warning if a `var` has a bound such as `10.0`, although every variable is an integer.

    In other languages `0.0..10.0` asks for a continuous variable.
    """
    if not isinstance(statement, st.Variables) or not isinstance(statement.values, Interval):
        return []
    for end in statement.values.operands:
        if re.fullmatch(r"\W*[0-9_]+\.0+\W*", end.span.text):
            message = f"`{statement.name}` takes only whole values: every variable is an integer"
            return [warning(message, end.span, "drop the decimal point, or count in smaller units")]
    return []
