"""Parses a `.dzn` file into its assignments."""

import re
from collections import defaultdict
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias

from lark import Lark, Token, Tree, UnexpectedCharacters, UnexpectedToken

from ilpc import grammars
from ilpc.dsl.base.errors import IlpcError, error
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.numbers import fast
from ilpc.dsl.base.source import Source, Span
from ilpc.dsl.data.scalars import Receiver, word
from ilpc.dsl.tree.syntax import Blank, Node, Number

Part: TypeAlias = Token | Tree[Token]
WRITE_IT_OUT = "write out the value"
_OPENING = ("{", "(", "[", "[|")
_CLOSING = ("}", ")", "]", "|]")
_LITERALS = ("set", "tuple", "list", "label", "matrix", "row")
_ESCAPES = {"n": "\n", "t": "\t", '"': '"', "'": "'", "\\": "\\"}


@cache
def _lark() -> Lark:
    grammar = Path(grammars.__file__).with_name("dzn.lark").read_text(encoding="utf-8")
    return Lark(grammar, parser="lalr", lexer="contextual")


def assignments(source: Source, limits: Limits) -> dict[str, Part]:
    values: dict[str, Part] = {}
    for assignment in _parsed(source, limits).children:
        name, value = assignment.children
        if identifier(name) in values:
            raise error(f"`{identifier(name)}` is given twice", span_of(name, source))
        values[identifier(name)] = value
    return values


def identifier(name: Part) -> str:
    return str(name).strip("'")


def form_of(part: Part) -> str:
    """The grammar's name for it: a terminal's in capitals, or a rule's."""
    return part.type if isinstance(part, Token) else part.data


def inside(part: Part) -> list[Part]:
    """Its parts, without the opening bracket."""
    children = [] if isinstance(part, Token) else part.children
    return [child for child in children if not form_of(child).startswith("OPEN_")]


def span_of(part: Part, source: Source) -> Span:
    """Its first token."""
    while not isinstance(part, Token):
        part = part.children[0]
    return Span(source, part.start_pos or 0, part.end_pos or 0)


def is_written_out(part: Part) -> bool:
    """Whether it has no operator, call, look-up or comprehension."""
    return isinstance(part, Token) or all(each.data in _LITERALS for each in part.iter_subtrees())


def columns(part: Part) -> dict[tuple[str | int, ...], list[Token]]:
    """The tokens of a literal that stand side by side, as members, labels or values.

    Each list is found under its way there: `set`, `label`, and the place in a tuple.
    """
    found = defaultdict[tuple[str | int, ...], list[Token]](list)

    def collect(own: Part, way: tuple[str | int, ...]) -> None:
        if isinstance(own, Token):
            found[way].append(own)
        elif own.data == "call" and str(own.children[0]).startswith("array"):
            collect(own.children[-1], way)
        elif own.data in _LITERALS:
            for place, each in paced(enumerate(inside(own))):
                step = place if own.data == "tuple" else str(own.data)
                collect(each, (*way, step) if own.data in ("tuple", "set", "label") else way)

    collect(part, ())
    return found


def tokens(part: Part) -> list[Token]:
    return [part] if isinstance(part, Token) else list(part.scan_values(lambda _: True))


def literal(token: Token, span: Span, receiver: Receiver) -> Node:
    """A number, a truth value, a string, or `<>`."""
    if token.type == "NUMBER":
        text = "".join(token.split()).replace("−", "-")
        if text.lstrip("+-")[:2] not in ("0x", "0o", "0b"):
            return receiver.number(text, span)
        value = int(text, 0)
        receiver.meter.bits(value.bit_length(), 1, span)
        return Number(span, fast(value))
    if token.type == "STRING":
        return word(_unescaped(span), span, is_quoted=True)
    if token.type == "BOOLEAN":
        return Number(span, int(token == "true"))
    return Blank(span, is_optional=True)


def _unescaped(string: Span) -> str:
    def meaning(escape: re.Match[str]) -> str:
        if escape[1] not in _ESCAPES:
            start = string.start + 1 + escape.start()
            place = Span(string.source, start, start + 2)
            raise error(f"`{escape[0]}` is not read in a text", place, "write the text itself")
        return _ESCAPES[escape[1]]

    return re.sub(r"\\(.)", meaning, string.text[1:-1])


def _parsed(source: Source, limits: Limits) -> Any:
    parser: Any = _lark().parse_interactive(source.text)
    opened: list[Token] = []
    token = None
    try:
        for token in paced(parser.lexer_thread.lex(parser.parser_state)):
            parser.feed_token(token)
            if token in _OPENING:
                opened.append(token)
                limits.check("nesting", len(opened), "this bracket", span_of(token, source))
            elif token in _CLOSING:
                opened.pop()
        return parser.feed_eof(token)
    except UnexpectedCharacters as failure:
        raise _stray(
            Span(source, failure.pos_in_stream or 0, (failure.pos_in_stream or 0) + 1)
        ) from None
    except UnexpectedToken as failure:
        raise _unexpected(failure, opened, source) from None


def _stray(span: Span) -> IlpcError:
    if span.text == '"':
        return error("this text is never closed", span, 'add a `"` on this line')
    if span.source.text.startswith("/*", span.start):
        return error("this comment is never closed", span, "add a `*/`")
    return error(f"`{span.text}` cannot stand here in a .dzn file", span)


def _unexpected(failure: UnexpectedToken, opened: list[Token], source: Source) -> IlpcError:
    token, span = failure.token, span_of(failure.token, source)
    if opened and (token.type == "$END" or token == ";"):
        closing = _CLOSING[_OPENING.index(opened[-1])]
        place = span_of(opened[-1], source)
        return error(f"this `{opened[-1]}` is never closed", place, f"add a `{closing}`")
    if token.type == "$END":
        return error("the file ends in the middle of an assignment", span)
    fix = None
    if "EQUAL" in failure.expected:
        fix = "write each value as `name = value;`"
    elif token.type == "NAME" and source.text[span.end : span.end + 80].lstrip().startswith("="):
        fix = "end the assignment before it with `;`"
    elif token.type in ("NAME", "NUMBER", "OPEN_ROUND"):
        fix = "put `,` between values, and write out any that needs `if`, `let` or a loop"
    return error(f"`{token[:40]}` cannot stand here in a .dzn file", span, fix)
