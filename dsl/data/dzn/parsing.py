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
def _dzn_parser() -> Lark:
    grammar = Path(grammars.__file__).with_name("dzn.lark").read_text(encoding="utf-8")
    return Lark(grammar, parser="lalr", lexer="contextual")


def assignments(source: Source, limits: Limits) -> dict[str, Part]:
    """Parse a `.dzn` file into the parse tree of each name's value."""
    values: dict[str, Part] = {}
    for assignment in _parse_file(source, limits).children:
        name, value = assignment.children
        if identifier(name) in values:
            raise error(f"`{identifier(name)}` is given twice", span_of(name, source))
        values[identifier(name)] = value
    return values


def identifier(name: Part) -> str:
    """The text of a name's token, without the quotes of `'a name'`."""
    return str(name).strip("'")


def form_of(part: Part) -> str:
    """The grammar's name for a token or a tree: a terminal's in capitals, or a rule's."""
    return part.type if isinstance(part, Token) else part.data


def inside(part: Part) -> list[Part]:
    """The children of a parse tree, without its opening bracket. A token has none."""
    children = [] if isinstance(part, Token) else part.children
    return [child for child in children if not form_of(child).startswith("OPEN_")]


def span_of(part: Part, source: Source) -> Span:
    """The span of the first token of `part`."""
    while not isinstance(part, Token):
        part = part.children[0]
    return Span(source, part.start_pos or 0, part.end_pos or 0)


def is_written_out(part: Part) -> bool:
    """Whether `part` is a plain literal, with no operator, call, look-up or comprehension."""
    return isinstance(part, Token) or all(each.data in _LITERALS for each in part.iter_subtrees())


def columns(part: Part) -> dict[tuple[str | int, ...], list[Token]]:
    """Group the tokens of a `.dzn` literal into those that should be of one type.

    In `[A: (1, x), B: (2, y)]` the groups are the labels, the tuples' first parts and their second
    parts. A group's key is the path to its tokens, made of `set`, `label` and positions in tuples.
    """
    found = defaultdict[tuple[str | int, ...], list[Token]](list)

    def collect(own: Part, path: tuple[str | int, ...]) -> None:
        """Append each token under the parse tree `own` to `found`, under the path that leads to it.

        A path lists the sets, labels and tuple positions around a token. `path` is that of `own`.
        """
        if isinstance(own, Token):
            found[path].append(own)
        elif own.data == "call" and str(own.children[0]).startswith("array"):
            collect(own.children[-1], path)
        elif own.data in _LITERALS:
            for place, each in paced(enumerate(inside(own))):
                step = place if own.data == "tuple" else str(own.data)
                collect(each, (*path, step) if own.data in ("tuple", "set", "label") else path)

    collect(part, ())
    return found


def tokens(part: Part) -> list[Token]:
    """All the tokens of a parse tree, in order."""
    return [part] if isinstance(part, Token) else list(part.scan_values(lambda _: True))


def literal(token: Token, span: Span, receiver: Receiver) -> Node:
    """The node for the token of a number, a truth value, a string, or the absent value `<>`."""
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
    """The text of a string literal, without its quotes and escapes."""

    def meaning(escape: re.Match[str]) -> str:
        """The character that an escape stands for. An unknown escape is an error."""
        if escape[1] not in _ESCAPES:
            start = string.start + 1 + escape.start()
            place = Span(string.source, start, start + 2)
            raise error(f"`{escape[0]}` is not read in a text", place, "write the text itself")
        return _ESCAPES[escape[1]]

    return re.sub(r"\\(.)", meaning, string.text[1:-1])


def _parse_file(source: Source, limits: Limits) -> Any:
    """The parse tree of a `.dzn` file. A syntax error or too deep a nesting is an error."""
    parser: Any = _dzn_parser().parse_interactive(source.text)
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
        start = failure.pos_in_stream or 0
        raise _character_error(Span(source, start, start + 1)) from None
    except UnexpectedToken as failure:
        raise _token_error(failure, opened, source) from None


def _character_error(span: Span) -> IlpcError:
    """The error for a character that starts no token."""
    if span.text == '"':
        return error("this text is never closed", span, 'add a `"` on this line')
    if span.source.text.startswith("/*", span.start):
        return error("this comment is never closed", span, "add a `*/`")
    return error(f"`{span.text}` cannot stand here in a .dzn file", span)


def _token_error(failure: UnexpectedToken, opened: list[Token], source: Source) -> IlpcError:
    """The error for an unexpected token. `opened` has the brackets that are still open."""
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
